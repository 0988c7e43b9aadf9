package querysock

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"net/http"

	"github.com/thicket-graph/thicket/internal/params"
)

// Watch subscribes, and returns the events that follow. Range over them once,
// or cancel ctx, to release the connection. They end with an error when ctx
// ends or the daemon stops: to resume, watch again after the last event's ID.
func (c *Client) Watch(ctx context.Context, q WatchQuery) (iter.Seq2[Event, error], error) {
	stream, err := c.open(ctx, http.MethodGet, "/v1/watch", params.Encode(q), nil)
	if err != nil {
		return nil, err
	}
	return func(yield func(Event, error) bool) {
		defer stream.Close()
		for lines := bufio.NewReader(stream); ; {
			event, err := readEvent(lines)
			if !yield(event, cmp.Or(ctx.Err(), err)) || err != nil || ctx.Err() != nil {
				return
			}
		}
	}, nil
}

// readEvent needs only the data line, which repeats the event's ID and kind.
func readEvent(lines *bufio.Reader) (event Event, err error) {
	for {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			return event, fmt.Errorf("the daemon ended the stream: %w", io.ErrUnexpectedEOF)
		}
		if data, isData := bytes.CutPrefix(line, []byte("data: ")); isData {
			err := json.Unmarshal(data, &event)
			return event, err
		}
	}
}
