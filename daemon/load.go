package daemon

import (
	"context"
	"iter"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/snapshot"
)

// load reads the store, and writes to it only once all of it has proved sound and suitable.
func (d *daemon) load(ctx context.Context) (err error) {
	if d.store, err = snapshot.OpenOrCreate(d.Data); err != nil {
		return err
	}
	saved, err := readNotes(d.store)
	if err != nil {
		return err
	}
	settings := settingsOf(&d.Config, saved.settings)
	if err := d.checkChange(saved, settings); err != nil {
		return err
	}

	if d.engine, err = restore(ctx, d.Engine, d.store.Graph()); err != nil {
		return err
	}
	if settings.InfluenceDigest != saved.settings.InfluenceDigest {
		if err := d.engine.Preset(influenceUpdates(d.Influence)); err != nil {
			return err
		}
	}
	d.Influence = nil // the engine has the values now
	if err := d.assemble(saved); err != nil {
		return err
	}

	if err := d.store.AllowWrites(); err != nil {
		return err
	}
	d.outbox.add(func(c *checkpoint) { c.note(settingsNote, settings) })
	return d.writer.checkpointNow()
}

// assemble makes the parts that work on the engine, each from what the store has of it.
func (d *daemon) assemble(saved *notes) (err error) {
	d.admission = &admission{engine: d.engine, maxSkew: d.MaxSkew}
	if d.Kafka != nil {
		if d.topic, err = newTopic(d, saved); err != nil {
			return err
		}
	}
	d.writer = newWriter(d, saved.progress)
	if d.alerts, err = newAlerts(d, saved); err != nil {
		return err
	}
	d.feed = newFeed(d.alerts.durable.Load(), d.alerts.after)
	if d.history, err = newHistory(d); err != nil {
		return err
	}
	if d.Engine.Indexes&maintain.Densest != 0 {
		if d.densest, err = newDensestWatch(d); err != nil {
			return err
		}
	}
	if d.DetectRings {
		d.rings, err = newRingWatch(d)
	}
	return err
}

func restore(ctx context.Context, config maintain.Config, pages iter.Seq2[maintain.Changes, error]) (*maintain.Engine, error) {
	var engine *maintain.Engine
	err := abandonOnCancel(ctx, func() (err error) {
		engine, err = maintain.Restore(config, pages)
		return err
	})
	if err != nil {
		return nil, err
	}
	return engine, nil
}
