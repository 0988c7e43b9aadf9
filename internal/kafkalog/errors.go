package kafkalog

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/segmentio/kafka-go"
)

var (
	// ErrNoTopic says that the cluster answered, and does not have the topic.
	ErrNoTopic = errors.New("no such topic: check its name, or create it")

	// ErrSilent says that a request timed out.
	ErrSilent = errors.New("the broker does not answer")

	errOffTopic = errors.New("the broker's answer is not about the partition that was asked for")
)

// brokerError returns the error that a response's code stands for, or nil.
func brokerError(code int16) error {
	if code == 0 {
		return nil
	}
	return kafka.Error(code)
}

// explain puts words to the failures that the network reports tersely.
func explain(err error) error {
	operation, _ := errors.AsType[*net.OpError](err)
	tlsAlert := operation != nil && operation.Op == "remote error"
	switch {
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, os.ErrDeadlineExceeded):
		return ErrSilent
	case tlsAlert, errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
		return fmt.Errorf("the broker hung up; if it is running, check the TLS and SASL settings: %w", err)
	}
	return err
}

// Pause waits before another attempt, longer the more have failed. It reports false if ctx ends first.
func Pause(ctx context.Context, failures int) bool {
	const shortest, longest = 10 * time.Millisecond, time.Second
	select {
	case <-time.After(min(shortest<<min(failures, 10), longest)):
		return true
	case <-ctx.Done():
		return false
	}
}
