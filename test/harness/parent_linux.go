package harness

import (
	"os/exec"
	"syscall"
)

// endWithParent keeps a test that panics or times out from leaving processes behind.
func endWithParent(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
