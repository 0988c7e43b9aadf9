package daemon

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"go.uber.org/zap"
)

// settings are the parts of a [Config] that shaped the stored graph.
type settings struct {
	Window          time.Duration `json:"window_ns"`
	Lateness        time.Duration `json:"lateness_ns"`
	SumRepeats      bool          `json:"sum_repeats"`
	Influence       string        `json:"influence"`
	InfluenceDigest string        `json:"influence_digest,omitempty"` // of the last Config.Influence applied
	Mapping         string        `json:"mapping,omitempty"`
	source
}

func settingsOf(c *Config, before settings) settings {
	s := settings{
		Window:          c.Engine.Window,
		Lateness:        c.Engine.Lateness,
		SumRepeats:      c.Engine.SumRepeats,
		Influence:       c.Engine.Influence.String(),
		InfluenceDigest: before.InfluenceDigest,
		Mapping:         c.Mapping.String(),
		source:          sourceOf(c.Kafka),
	}
	if len(c.Influence) > 0 {
		s.InfluenceDigest = influenceDigest(c.Influence)
	}
	return s
}

// checkChange refuses settings under which the stored graph would have come out otherwise, unless the
// user accepts that. It drops the positions that the new settings have no use for.
func checkChange(c *Config, saved *notes, now settings) error {
	was := saved.settings
	saved.progress.Positions = now.usable(saved.progress.Positions, was.source)
	if saved.progress.Seq == 0 {
		return nil
	}
	if was.Mapping != now.Mapping && saved.progress.Seq == saved.progress.Skipped.Rejected {
		// No record was ever good, so the new flags are the cure: read the topic again.
		was.Mapping, saved.progress.Positions = now.Mapping, nil
	}
	if was.Influence != now.Influence || was.Window != now.Window {
		c.Log.Info("the settings have changed", zap.String("influence_was", was.Influence), zap.Duration("window_was", was.Window))
	}
	conflicts := strings.Join(was.conflicts(now), "; ")
	switch {
	case conflicts == "":
	case c.AcceptChange:
		c.Log.Warn("accepting a change of settings", zap.String("store", conflicts))
	default:
		return fmt.Errorf("the store in %s does not fit these settings: %s. Start it as before, use a new --data folder, "+
			"or pass --accept-change to go on from the graph that it has", c.Data, conflicts)
	}
	return nil
}

func (was settings) conflicts(now settings) (found []string) {
	if was.Window > 0 && (now.Window == 0 || now.Window > was.Window) {
		found = append(found, fmt.Sprintf("it was kept with --window %s, and has lost the older edges", was.Window))
	}
	if was.SumRepeats && !now.SumRepeats {
		found = append(found, "it was kept with --repeats sum")
	} else if now.SumRepeats && !was.SumRepeats {
		found = append(found, "it was kept with --repeats last")
	}
	if was.Mapping != now.Mapping {
		found = append(found, "it was read with "+cmp.Or(was.Mapping, "no --columns, --where or like flag"))
	}
	if was.describe() != now.describe() {
		found = append(found, fmt.Sprintf("its updates came from %s, not %s", was.describe(), now.describe()))
	}
	return found
}
