package querysock

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
)

const (
	maxBodyBytes = 64 << 20
	// freeBodyBytes are not charged: the limit on connections bounds them, and a small request never waits.
	freeBodyBytes  = 64 << 10
	bodyChunkBytes = 1 << 20
	maxBodyChunks  = 3 * maxBodyBytes / bodyChunkBytes
)

// A bodyBudget bounds the memory of the bodies that are being read or applied. It charges for bytes as they
// come, so a slow sender holds only what it has sent.
type bodyBudget struct {
	chunks chan struct{} // a token for each that is in use
	// overflow lets one request finish when the chunks have run out, so that those who hold them cannot all be waiting.
	overflow chan struct{}
}

func newBodyBudget() *bodyBudget {
	return &bodyBudget{chunks: make(chan struct{}, maxBodyChunks), overflow: make(chan struct{}, 1)}
}

// read returns a request's whole body. Unless it fails, call release when done with that.
func (b *bodyBudget) read(w http.ResponseWriter, r *http.Request) (body []byte, release func(), err error) {
	tooLarge := Errorf(CodeTooLarge, "a request holds at most %d MiB: send the updates in several", maxBodyBytes>>20)
	if r.ContentLength > maxBodyBytes {
		return nil, nil, tooLarge
	}
	var (
		parts  [][]byte
		charge = bodyCharge{budget: b}
		rest   = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	)
	for size := int64(freeBodyBytes); ; size = bodyChunkBytes {
		part, err := io.ReadAll(io.LimitReader(rest, size))
		switch {
		case errors.As(err, new(*http.MaxBytesError)):
			err = tooLarge
		case err != nil:
			err = Errorf(CodeBadRequest, "the request broke off, and none of it was applied: %v", err)
		case int64(len(part)) < size:
			return bytes.Join(append(parts, part), nil), charge.release, nil
		default:
			parts = append(parts, part)
			err = charge.grow(r.Context())
		}
		if err != nil {
			charge.release()
			return nil, nil, err
		}
	}
}

// A bodyCharge is one request's part of a budget.
type bodyCharge struct {
	budget      *bodyBudget
	chunks      int
	overflowing bool
}

// grow waits for room for one more chunk.
func (c *bodyCharge) grow(ctx context.Context) error {
	if c.overflowing {
		return nil
	}
	select {
	case c.budget.chunks <- struct{}{}:
		c.chunks++
		return nil
	default:
	}
	select {
	case c.budget.chunks <- struct{}{}:
		c.chunks++
	case c.budget.overflow <- struct{}{}:
		c.overflowing = true
	case <-ctx.Done():
		return ctx.Err()
	}
	return nil
}

func (c *bodyCharge) release() {
	for range c.chunks {
		<-c.budget.chunks
	}
	if c.overflowing {
		<-c.budget.overflow
	}
}
