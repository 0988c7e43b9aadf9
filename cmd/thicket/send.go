package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/replay"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newSendCommand) }

// sendBatch is large enough that a daemon's sync of each request costs little.
const sendBatch = 1 << 15

type sendFlags struct {
	socket  string
	speed   float64
	maxSkew time.Duration
	kafka   *kafkaFlags
	input   *inputFlags
}

func newSendCommand() *cobra.Command {
	f := new(sendFlags)
	cmd := &cobra.Command{
		Use:   "send FILE...",
		Short: "Feed files to a daemon or a Kafka topic",
		Long: `Feed files to a daemon or a Kafka topic, in order of time.

A FILE is an edge list as it was downloaded or exported: text, CSV, JSON, Matrix Market or Parquet,
packed or not, or - for standard input. Every row is read and checked before the first is sent.`,
		Example: `  thicket send follows.csv
  thicket send CollegeMsg.txt.gz --brokers localhost:9092 --topic follows --speed 86400
  echo 'ann bob 1700000000' | thicket send -`,
		Args: needFiles,
		RunE: f.run,
	}
	cmd.Flags().SortFlags = false
	addSocketFlag(cmd, &f.socket)
	addSpeedFlag(cmd, &f.speed)
	addDurationFlag(cmd, &f.maxSkew, "max-skew", 5*time.Minute, "a row is bad if its time is this far past the wall clock, as for the daemon")
	f.input, f.kafka = addInputFlags(cmd), addKafkaFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("socket", "brokers")
	cmd.MarkFlagsMutuallyExclusive("socket", "topic")
	return cmd
}

// sender is where updates go.
type sender interface {
	Send(context.Context, []maintain.Update) error
	Close()
}

func (f *sendFlags) run(cmd *cobra.Command, paths []string) error {
	if err := f.input.validate(); err != nil {
		return err
	}
	to, name, err := f.connect(cmd)
	if err != nil {
		return plainInterrupt(err)
	}
	defer to.Close()
	data, err := f.input.read(cmd, paths, f.speed > 0, f.checkSkew())
	if err != nil {
		return err
	}
	defer data.Close()

	var sent atomic.Int64
	bar := showProgress(cmd.ErrOrStderr(), "sending", data.Len(), func() int { return int(sent.Load()) })
	err = replay.Feeder{Batch: sendBatch, Speed: f.speed, Apply: func(batch []maintain.Update) error {
		replay.Stamp(batch, time.Now().UnixNano())
		// An interrupt lets this batch end, so that the count is right.
		if err := to.Send(context.WithoutCancel(cmd.Context()), batch); err != nil {
			return err
		}
		sent.Add(int64(len(batch)))
		return nil
	}}.Run(cmd.Context(), data.Updates())
	bar.stop()
	if err != nil {
		return fmt.Errorf("%w (%d of %d updates were sent before that)", plainInterrupt(err), sent.Load(), data.Len())
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Sent %d updates to %s.\n", data.Len(), name)
	return nil
}

// checkSkew finds beforehand the rows that a daemon would refuse halfway through.
func (f *sendFlags) checkSkew() func(*maintain.Update) error {
	latest := time.Now().Add(f.maxSkew)
	return func(u *maintain.Update) error {
		if at := time.Unix(0, u.Time); at.After(latest) {
			if latest = time.Now().Add(f.maxSkew); at.After(latest) { // a pipe may have been open for long
				return fmt.Errorf("time: %s is more than --max-skew in the future", at.UTC().Format(time.RFC3339))
			}
		}
		return nil
	}
}

func (f *sendFlags) connect(cmd *cobra.Command) (to sender, name string, err error) {
	if f.kafka.used() && !cmd.Flags().Changed("socket") {
		cluster, err := f.kafka.cluster()
		if err != nil {
			return nil, "", err
		}
		return ingest.NewProducer(cluster, f.kafka.topic), "the topic " + f.kafka.topic, nil
	}
	client := querysock.NewClient(f.socket)
	if err := awaitLoaded(cmd.Context(), client); err != nil {
		client.Close()
		return nil, "", err
	}
	return &socketSender{Client: client}, f.socket, nil
}

// awaitLoaded fails if there is no daemon, and waits for one that is loading its store.
func awaitLoaded(ctx context.Context, client *querysock.Client) error {
	for {
		_, err := client.Status(ctx)
		if refusal, ok := errors.AsType[*querysock.Error](err); !ok || refusal.Code != querysock.CodeUnready {
			return err
		}
		time.Sleep(100 * time.Millisecond)
	}
}

type socketSender struct {
	*querysock.Client
	body []byte
}

func (s *socketSender) Send(ctx context.Context, updates []maintain.Update) error {
	const enough = 32 << 20 // half of what a request may hold
	s.body = s.body[:0]
	for i := range updates {
		if s.body = append(ingest.AppendJSON(s.body, &updates[i]), '\n'); len(s.body) >= enough || i == len(updates)-1 {
			if _, err := s.Updates(ctx, bytes.NewReader(s.body)); err != nil {
				return err
			}
			s.body = s.body[:0]
		}
	}
	return nil
}
