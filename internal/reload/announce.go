package reload

import (
	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
)

// Announce keeps the number of faults on the board, where a status finds it.
func (f *Files) Announce(b *bus.Bus) (*board.Announcer, error) {
	return netstate.ConfigFiles.Announce(b, func() netstate.Files { return netstate.Files{Faults: int(f.faults.Load())} })
}
