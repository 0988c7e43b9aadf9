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
	path   string
	before querysock.Status
	body   []byte
}

// reachDaemon fails if there is no daemon that takes updates, and waits for one that is loading its store.
func reachDaemon(ctx context.Context, path string) (sender, error) {
	client := querysock.NewClient(path)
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
		return &socketSender{Client: client, path: path, before: status}, nil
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
	s.body = s.body[:0]
	for i := range updates {
		s.body = append(ingest.AppendJSON(s.body, &updates[i]), '\n')
		if len(s.body) >= enough || i == len(updates)-1 {
			if _, err := s.Updates(ctx, bytes.NewReader(s.body)); err != nil {
				return err
			}
			s.body = s.body[:0]
		}
	}
	return nil
}

// receipt warns of a file from before the daemon's window, which is accepted and yet leaves no edge.
func (s *socketSender) receipt(ctx context.Context) string {
	after, err := s.Status(ctx)
	if err != nil || after.Skipped.Outdated <= s.before.Skipped.Outdated {
		return s.path
	}
	return fmt.Sprintf("%s, where %d changed nothing, being older than the window or than their pair's last update",
		s.path, after.Skipped.Outdated-s.before.Skipped.Outdated)
}
