package main

import (
	"context"
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

func init() { register(newSendCommand) }

// sendBatch is large enough that a daemon's sync of each request costs little.
const sendBatch = 1 << 15

type sendFlags struct {
	daemon  *daemonFlags
	whole   bool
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
packed or not, or - for standard input. Every row is read and checked before the first is sent,
unless a pipe slows to a trickle and stays open: its rows are then sent as they come.`,
		Example: `  thicket send follows.csv
  thicket send CollegeMsg.txt.gz --brokers localhost:9092 --topic follows --speed 86400
  echo 'ann bob 1700000000' | thicket send -
  tail -f events.jsonl | thicket send - --where 'type == "follow"'`,
		Args: needFiles,
		RunE: f.run,
	}
	cmd.Flags().SortFlags = false
	f.daemon = addDaemonFlags(cmd)
	addSpeedFlag(cmd, &f.speed)
	addDurationFlag(cmd, &f.maxSkew, "max-skew", daemon.DefaultMaxSkew, "a row is bad if its time is this far past the wall clock, as for the daemon")
	cmd.Flags().BoolVar(&f.whole, "whole", false, "read a pipe to its end, however slow it is, before anything is sent")
	f.input, f.kafka = addInputFlags(cmd), addKafkaFlags(cmd)
	for _, flag := range []string{"socket", "url"} {
		cmd.MarkFlagsMutuallyExclusive(flag, "brokers")
		cmd.MarkFlagsMutuallyExclusive(flag, "topic")
	}
	return cmd
}

// sender is where updates go.
type sender interface {
	Send(context.Context, []maintain.Update) error
	Close()

	check(*maintain.Update) error // says why an update would be refused
	receipt() string              // says where the updates went, and what became of them
}

func (f *sendFlags) run(cmd *cobra.Command, paths []string) error {
	if err := f.input.validate(); err != nil {
		return err
	}
	to, err := f.connect(cmd)
	if err != nil {
		return plainInterrupt(err)
	}
	defer to.Close()
	s := &sending{cmd: cmd, to: to, speed: f.speed}
	if f.streams(cmd, paths) {
		err = s.pipe(f.input.options, f.checker(to))
	} else {
		err = s.files(f.input, paths, f.checker(to))
	}
	switch {
	case err != nil && s.sent.Load() > 0:
		return fmt.Errorf("%w (%d of %d updates were sent before that)", plainInterrupt(err), s.sent.Load(), s.read)
	case err != nil:
		return plainInterrupt(err)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Sent %d updates to %s.\n", s.read, to.receipt())
	if s.history {
		fmt.Fprintln(cmd.ErrOrStderr(), "A daemon alerts on the graph as it is now. To see the alerts that this history would have raised, run thicket replay FILE --window … --every ….")
	}
	return nil
}

// streams reports whether the input may be a log that is still being written.
func (f *sendFlags) streams(cmd *cobra.Command, paths []string) bool {
	file, isFile := cmd.InOrStdin().(*os.File)
	if !isFile || len(paths) != 1 || paths[0] != "-" || f.whole || f.speed > 0 {
		return false
	}
	info, err := file.Stat()
	return err == nil && !info.Mode().IsRegular()
}

// sending is one run of the command.
type sending struct {
	cmd   *cobra.Command
	to    sender
	speed float64

	read    int
	sent    atomic.Int64
	history bool // the rows span so long, and are sent so fast, that the daemon sees only how they end
}

func (s *sending) files(input *inputFlags, paths []string, check func(*maintain.Update) error) error {
	data, err := input.read(s.cmd, paths, s.speed > 0, check)
	if err != nil {
		return err
	}
	defer data.Close()
	return s.whole(data)
}

func (s *sending) pipe(options ingest.FileOptions, check func(*maintain.Update) error) error {
	stderr, streaming := s.cmd.ErrOrStderr(), false
	options.Stdin, options.Check = s.cmd.InOrStdin(), check
	waiting := func(err error) {
		fmt.Fprintf(stderr, "Waiting for more rows, since these cannot be read yet: %v\n", err)
	}
	return ingest.ReadPipe(s.cmd.Context(), options, waiting, func(data *ingest.Dataset, isPiece bool) error {
		for _, summary := range data.Summaries() {
			fmt.Fprintln(stderr, summary)
		}
		if !isPiece {
			return s.whole(data)
		}
		if !streaming {
			fmt.Fprintln(stderr, "The input is still open: sending its rows as they come.")
			streaming = true
		}
		return s.feed(data)
	})
}

func (s *sending) whole(data *ingest.Dataset) error {
	first, last := data.Span()
	s.history = s.speed == 0 && last != maintain.Never && time.Unix(0, last).Sub(time.Unix(0, first)) > time.Hour
	defer showProgress(s.cmd.ErrOrStderr(), "sending", data.Len(), func() int { return int(s.sent.Load()) }).stop()
	return s.feed(data)
}

func (s *sending) feed(data *ingest.Dataset) error {
	s.read += data.Len()
	return replay.Feeder{Batch: sendBatch, Speed: s.speed, Apply: func(batch []maintain.Update) error {
		replay.Stamp(batch, time.Now().UnixNano())
		// An interrupt lets this batch end, so that the count is right.
		if err := s.to.Send(context.WithoutCancel(s.cmd.Context()), batch); err != nil {
			return err
		}
		s.sent.Add(int64(len(batch)))
		return nil
	}}.Run(s.cmd.Context(), data.Updates())
}

// checker finds beforehand the rows that a daemon would refuse halfway through.
func (f *sendFlags) checker(to sender) func(*maintain.Update) error {
	latest := time.Now().Add(f.maxSkew)
	return func(u *maintain.Update) error {
		if at := time.Unix(0, u.Time); at.After(latest) {
			latest = time.Now().Add(f.maxSkew)
			if at.After(latest) { // a pipe may have been open for long
				return fmt.Errorf("time: %s is more than --max-skew in the future", at.UTC().Format(time.RFC3339))
			}
		}
		return to.check(u)
	}
}

func (f *sendFlags) connect(cmd *cobra.Command) (sender, error) {
	if !f.kafka.used() || f.daemon.named() {
		return reachDaemon(cmd.Context(), f.daemon)
	}
	cluster, err := f.kafka.cluster()
	if err != nil {
		return nil, err
	}
	return topicSender{ingest.NewProducer(cluster, f.kafka.topic), f.kafka.topic}, nil
}

type topicSender struct {
	*ingest.Producer
	topic string
}

func (topicSender) check(*maintain.Update) error { return nil }

func (t topicSender) receipt() string { return "the topic " + t.topic }
