package display

// A CommOpener is a [Frontend] that can hold two-way channels, Jupyter's
// comms, to its user interface. Widgets are built on them.
type CommOpener interface {
	// OpenComm opens a channel to the named target. The kernel calls receive
	// with the data of each incoming message, one at a time and between cells,
	// under the same guard against panics and interrupts as a cell.
	OpenComm(target string, data, metadata map[string]any, receive func(data map[string]any)) Comm
}

// A Comm is the kernel's end of one channel.
type Comm interface {
	ID() string
	Send(data map[string]any)
	Close()
}
