package kafkalog

// Signal wakes one goroutine, and never blocks the sender.
type Signal chan struct{}

// NewSignal returns a signal that is not raised.
func NewSignal() Signal { return make(Signal, 1) }

// Raise makes the next receive succeed at once.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
