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

	// ErrConnecting is the fault of a reader, or a partition, that has not had its first answer.
	ErrConnecting = errors.New("connecting to Kafka")

	errSilent   = errors.New("the broker does not answer")
	errHungUp   = errors.New("the broker hung up")
	errNotKafka = errors.New("the answer is not Kafka's: check the address, and the TLS and SASL settings")
	errNoLeader = errors.New("it has no leader")
	errOffTopic = errors.New("the broker's answer leaves out the partition")
)

// brokerError returns the error that a response's code stands for, or nil.
func brokerError(code int16) error {
	if code == 0 {
		return nil
	}
	return kafka.Error(code)
}

// explain puts words to the failures that the network reports tersely. It blames no settings that have worked.
func (c *Client) explain(err error) error {
	operation, _ := errors.AsType[*net.OpError](err)
	tlsAlert := operation != nil && operation.Op == "remote error"
	hungUp := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded), operation != nil && operation.Timeout():
		return errSilent
	case tlsAlert, hungUp && !c.accepted.Load():
		return fmt.Errorf("%w; if it is running, check the TLS and SASL settings: %w", errHungUp, err)
	case hungUp:
		return fmt.Errorf("%w: %w", errHungUp, err)
	}
	return err
}

func isUnreachable(err error) bool {
	operation, _ := errors.AsType[*net.OpError](err)
	return errors.Is(err, errSilent) || operation != nil && operation.Op == "dial"
}

// backoff is the wait before another attempt, longer the more have failed.
func backoff(failures int) time.Duration {
	const shortest, longest = 10 * time.Millisecond, time.Second
	return min(shortest<<min(failures, 10), longest)
}

// Pause waits before another attempt, longer the more have failed. It reports false if ctx ends first.
func Pause(ctx context.Context, failures int) bool {
	return sleep(ctx, backoff(failures))
}

func sleep(ctx context.Context, span time.Duration) bool {
	if span > 0 {
		select {
		case <-time.After(span):
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}

func atBroker(address string, err error) error {
	return fmt.Errorf("at %s: %w", address, err)
}
