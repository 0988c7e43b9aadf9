package main

import (
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

// progress is a bar on a terminal. It asks how far the work is, so the work spends no time on it.
type progress struct {
	mu   sync.Mutex
	bar  *progressbar.ProgressBar // nil until it is first drawn
	stop func()                   // erases it; may be called twice
}

// showProgress draws nothing unless stderr is a terminal. For a total of -1 it draws a spinner, and done is nil.
func showProgress(stderr io.Writer, verb string, total int, done func() int) *progress {
	p := &progress{stop: func() {}}
	if !isTerminal(stderr) {
		return p
	}
	options := []progressbar.Option{
		progressbar.OptionSetWriter(stderr), progressbar.OptionSetDescription(verb),
		progressbar.OptionSetWidth(20), progressbar.OptionSetSpinnerChangeInterval(0),
	}
	if total >= 0 {
		options = append(options, progressbar.OptionShowIts(), progressbar.OptionSetItsString("updates"))
	} else {
		done = func() int { return 0 }
	}
	bar := progressbar.NewOptions(total, options...)
	stopping := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for ticks := time.Tick(200 * time.Millisecond); ; {
			select {
			case <-stopping:
				return
			case <-ticks:
				p.mu.Lock()
				p.bar = bar
				_ = bar.Set(done()) // a bar that cannot be drawn stops no work
				p.mu.Unlock()
			}
		}
	})
	p.stop = sync.OnceFunc(func() {
		close(stopping)
		drawing.Wait()
		p.erase()
		p.bar = nil
	})
	return p
}

func showEngineProgress(stderr io.Writer, verb string, engine *maintain.Engine, data *ingest.Dataset) *progress {
	return showProgress(stderr, verb, data.Len(), func() int { return int(engine.State().Seq) })
}

func (p *progress) erase() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// above returns a writer whose lines the bar makes way for.
func (p *progress) above(out io.Writer) io.Writer {
	if !isTerminal(out) {
		return out
	}
	return aboveProgress{p, out}
}

type aboveProgress struct {
	*progress
	out io.Writer
}

func (a aboveProgress) Write(lines []byte) (int, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.erase()
	return a.out.Write(lines)
}
