// Package memory keeps a long-running process no larger than its work needs.
package memory

import "runtime/debug"

// Trim gives back what only starting needed. Call it once, when ready.
func Trim() {
	debug.FreeOSMemory()
	unmapProgram()
}
