package daemon

import (
	"bytes"
	"context"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// maxLines bounds the lines of one request, and of all that are decoded at once. A short line
// takes twenty times its size as an update.
const maxLines = 2_000_000

// A request is the updates of one POST, on their way through the writer.
type request struct {
	updates []maintain.Update
	state   maintain.State // after its batch
	done    chan error     // nil once it is durable
}

// submit decodes a request's body, hands it to the writer, and waits until it is durable.
func (d *daemon) submit(ctx context.Context, body []byte) (querysock.Receipt, error) {
	if d.topic != nil {
		return querysock.Receipt{}, querysock.Errorf(querysock.CodeWrongMode, "this daemon reads topic %q: send updates there", d.Kafka.Topic)
	}
	lines := int64(1 + bytes.Count(bytes.TrimSpace(body), []byte("\n")))
	if lines > maxLines {
		return querysock.Receipt{}, querysock.Errorf(querysock.CodeTooLarge, "a request holds at most %d lines: send the updates in several", maxLines)
	}
	if err := d.decoded.Acquire(ctx, lines); err != nil {
		return querysock.Receipt{}, err
	}
	defer d.decoded.Release(lines)
	updates, err := ingest.Decode(body, time.Now(), d.admission.check)
	if err != nil {
		return querysock.Receipt{}, querysock.Errorf(querysock.CodeBadRequest, "%v", err)
	}
	r, count := &request{updates: updates, done: make(chan error, 1)}, len(updates)
	select {
	case d.writer.requests <- r:
	case <-ctx.Done():
		return querysock.Receipt{}, ctx.Err()
	}

	// The writer has it now. Whether or not the client waits, only the writer can say what became of it.
	select {
	case err = <-r.done:
	case <-d.writer.stopped:
		select {
		case err = <-r.done:
		default:
			err = querysock.Errorf(querysock.CodeUnready, "the daemon has failed, and these updates may not be stored: see its log")
		}
	}
	if err != nil {
		return querysock.Receipt{}, err
	}
	return querysock.Receipt{Moment: querysock.MomentOf(r.state), Accepted: count}, nil
}
