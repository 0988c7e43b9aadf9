package kafkalog

import (
	"cmp"
	"context"
	"fmt"
)

// GapError says that a partition's log does not go on from where its reader stands.
type GapError struct {
	What   string
	Resume int64 // the first offset of what is there and has not been read
}

func (e *GapError) Error() string { return e.What }

// A logState is what a leader says of a partition's log.
type logState struct {
	route
	earliest, end int64
	epochEnd      int64 // where the position's leader epoch ends; negative if that is not known
}

func isSameTopic(at Position, id topicID) bool {
	return at.TopicID != "" && at.TopicID == id.String()
}

// isAnotherTopic reports whether the topic is known to have been recreated since at.
func isAnotherTopic(at Position, id topicID) bool {
	return at.TopicID != "" && id != (topicID{}) && at.TopicID != id.String()
}

// hasNewLeader reports whether records before at could have been lost in an election.
func hasNewLeader(at Position, r route) bool {
	return at.Epoch > 0 && r.epoch >= at.Epoch
}

// isDeposed reports whether a route leads to an earlier leader than the one that took the record before at.
func isDeposed(at Position, r route) bool {
	return isSameTopic(at, r.id) && r.epoch != noEpoch && r.epoch < at.Epoch-1
}

// findGap returns the gap that a log's offsets and epochs show, or nil.
func findGap(at Position, log logState) *GapError {
	another := isAnotherTopic(at, log.id)
	diverged := max(log.epochEnd, log.earliest)
	switch {
	case another && at.Offset > 0 && at.Offset <= log.earliest:
		return replaced(at, log.earliest)
	case at.Offset < log.earliest:
		return &GapError{fmt.Sprintf("offsets %d to %d were deleted before they were read, probably by retention", at.Offset, log.earliest-1), log.earliest}
	case log.epochEnd >= 0 && diverged < at.Offset && hasNewLeader(at, log.route):
		return &GapError{fmt.Sprintf("offsets %d to %d were read, and then lost when the log was truncated, probably by an unclean election", diverged, at.Offset-1), diverged}
	case at.Offset > max(log.end, log.epochEnd): // a leader may have the records, and not yet call them committed
		return replaced(at, log.earliest)
	}
	return nil
}

// compare looks in a run for the record before at. It returns the position as this log has it, and whether the log is
// the one that was read. A record that compaction has taken proves nothing, so a topic with another ID needs it.
func compare(s *scanner, r *run, at Position, id topicID) (now Position, same bool) {
	now, same = at, !isAnotherTopic(at, id)
	now.TopicID = id.String()
	before := now
	before.Offset--
	s.scan(r, before, func(record *Record) bool {
		if record.Offset == before.Offset && record.Fingerprint != 0 {
			now, same = record.Next(), record.Fingerprint == at.Fingerprint || same && at.Fingerprint == 0
		}
		return false
	})
	return now, same
}

func replaced(at Position, earliest int64) *GapError {
	return &GapError{fmt.Sprintf("the records before offset %d are not the ones that were there: the topic was recreated or truncated, or this is another cluster", at.Offset), earliest}
}

// meetGap stops the reader, or else moves a partition whose queue is empty past the gap.
func (p *Partition) meetGap(gap *GapError, id topicID) {
	p.doubt()
	if !p.reader.cfg.SkipGaps {
		p.fault = p.wrap(gap)
		p.reader.stop(p.fault)
		return
	}
	p.reader.warnings = append(p.reader.warnings, fmt.Errorf("%w; reading on from offset %d", p.wrap(gap), gap.Resume))
	p.moveTo(Position{Topic: p.topic, Partition: p.partition, Offset: gap.Resume, TopicID: id.String()})
}

// vanish deals with a partition that metadata leaves out. Only recreating a topic removes one,
// so if the topic is the same, or the partition answers, it is the metadata that is out of date.
func (p *Partition) vanish(id topicID) {
	at := p.scanned
	if p.gone || len(p.queue) > 0 || p.trust == trusted {
		return
	}
	if isSameTopic(at, id) && at.Offset > 0 {
		p.lackLeader()
		return
	}
	if at.Offset > 0 {
		p.meetGap(&GapError{What: "it is gone: the topic was recreated, or this is another cluster"}, id)
		if !p.reader.cfg.SkipGaps {
			return
		}
	}
	p.doubt()
	p.succeed()
	p.route, p.end, p.gone = route{}, 0, true
}

// check looks for gaps in the offsets and epochs of doubted partitions.
func (f *fetcher) check(ctx context.Context, claims []claim) error {
	if len(claims) == 0 {
		return nil
	}
	earliest, err := listOffsets(ctx, &f.link, routesOf(claims), Earliest)
	if err != nil {
		return err
	}
	ends, err := listOffsets(ctx, &f.link, routesOf(claims), Latest)
	if err != nil {
		return err
	}
	var dated []route
	epochs := map[name]int32{}
	for _, c := range claims {
		if c.at.Epoch > 0 && !isAnotherTopic(c.at, c.id) {
			dated, epochs[c.name] = append(dated, c.route), c.at.Epoch-1
		}
	}
	epochEnds, err := epochEnds(ctx, &f.link, dated, epochs)
	if err != nil {
		return err
	}

	f.settle(claims, func(_ int, c *claim) error {
		epochEnd, known := epochEnds[c.name]
		if !known {
			epochEnd.offset = -1
		}
		if err := cmp.Or(earliest[c.name].err, ends[c.name].err, epochEnd.err); err != nil {
			return err
		}
		if isDeposed(c.at, c.route) && !c.p.isStuck() {
			return errBehind
		}
		log := logState{c.route, earliest[c.name].offset, ends[c.name].offset, epochEnd.offset}
		c.p.hear(log.end)
		switch gap := findGap(c.at, log); {
		case gap != nil:
			c.p.meetGap(gap, c.id)
		case c.at.Offset > log.earliest:
			c.p.trust = plausible
		default: // there is no record to compare
			c.at.TopicID = c.id.String()
			c.p.moveTo(c.at)
			c.p.trust = trusted
		}
		return nil
	})
	return nil
}
