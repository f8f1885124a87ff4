// Package memory keeps a long-running process no larger than its work needs.
package memory

import "runtime/debug"

// Trim gives back what only starting needed, and from then on fits the collector
// to the traffic. Call it once, when ready.
func Trim() {
	pace()
	debug.FreeOSMemory()
	unmapProgram()
}
