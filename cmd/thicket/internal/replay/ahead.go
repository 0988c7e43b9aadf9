package replay

import (
	"iter"
	"sync"

	"github.com/thicket-graph/thicket/maintain"
)

// readAhead decodes the updates on another core. A chunk is valid until the next is asked for.
func readAhead(updates Updates) iter.Seq2[[]maintain.Update, error] {
	const chunks, chunkSize = 4, 4096
	return func(yield func([]maintain.Update, error) bool) {
		full, empty := make(chan []maintain.Update, chunks), make(chan []maintain.Update, chunks)
		for range chunks - 1 {
			empty <- nil
		}
		var reader sync.WaitGroup
		defer reader.Wait()
		defer close(empty)

		var failure error
		reader.Go(func() {
			defer close(full)
			var chunk []maintain.Update
			for u, err := range updates {
				failure = err
				if err != nil {
					return
				}
				chunk = append(chunk, u)
				if len(chunk) == chunkSize {
					full <- chunk
					wanted := false
					chunk, wanted = <-empty
					if !wanted {
						return
					}
				}
			}
			full <- chunk
		})
		for chunk := range full {
			if !yield(chunk, nil) {
				return
			}
			empty <- chunk[:0]
		}
		if failure != nil {
			yield(nil, failure)
		}
	}
}
