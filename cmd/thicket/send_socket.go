package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

type socketSender struct {
	*querysock.Client
	address string
	before  querysock.Status
	body    []byte

	outdated, held int // by the receipts
}

// reachDaemon fails if there is no daemon that takes updates, and waits for one that is loading its store.
func reachDaemon(ctx context.Context, flags *daemonFlags) (sender, error) {
	client, err := flags.client()
	if err != nil {
		return nil, err
	}
	for {
		status, err := client.Status(ctx)
		if refusal, ok := errors.AsType[*querysock.Error](err); ok && refusal.Code == querysock.CodeUnready {
			time.Sleep(100 * time.Millisecond)
			continue
		}
		if err == nil && status.Topic != "" {
			err = fmt.Errorf("this daemon reads Kafka: send there, with --brokers and --topic %s", status.Topic)
		}
		if err != nil {
			client.Close()
			return nil, err
		}
		return &socketSender{Client: client, address: flags.address(), before: status}, nil
	}
}

func (s *socketSender) check(u *maintain.Update) error {
	if u.Op == maintain.SetInfluence && s.before.Influence != maintain.Given.String() {
		return fmt.Errorf("op: influence needs a daemon with --influence given, and this one has %s", s.before.Influence)
	}
	return nil
}

func (s *socketSender) Send(ctx context.Context, updates []maintain.Update) error {
	const enough = 32 << 20 // half of what a request may hold
	s.body = append(s.body[:0], ingest.MappedLine...)
	for i := range updates {
		s.body = append(ingest.AppendJSON(s.body, &updates[i]), '\n')
		if len(s.body) < enough && i < len(updates)-1 {
			continue
		}
		receipt, err := s.Updates(ctx, bytes.NewReader(s.body))
		if err != nil {
			return err
		}
		s.outdated += receipt.Outdated
		s.held += receipt.Held
		s.body = s.body[:len(ingest.MappedLine)]
	}
	return nil
}

// receipt warns of a file from before the daemon's window, which is accepted and yet leaves no edge.
func (s *socketSender) receipt() string {
	text := s.address
	if s.outdated > 0 {
		text += fmt.Sprintf("; %d changed nothing, being outdated: older than the window or than their pair's last update", s.outdated)
	}
	if s.held > 0 {
		text += fmt.Sprintf("; %d took effect at the clock's time, since their own would have expired much of the window", s.held)
	}
	return text
}
