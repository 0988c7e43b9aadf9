package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/ingest"
)

// addRingFlags adds the flags of detection and alerts that serve and replay share.
func addRingFlags(cmd *cobra.Command) *daemon.AlertSettings {
	s := &daemon.AlertSettings{Score: detect.DefaultScore}
	addGuideFlags(cmd, s)
	cmd.Flags().Var(scoreValue{(*thresholdValue)(&s.Score)}, "alert-score", "alert on a ring once its score reaches this, and on a surge at this or 50")
	cmd.Flags().BoolVar(&s.Standing, "alert-standing", false, "alert on the site's standing groups too, and not only on campaigns")
	addDurationFlag(cmd, &s.WarmUp, "alert-warmup", 0, "take the rings and surges of the stream's first stretch, such as 7d, as usual: they alert only if they grow")
	cmd.Flags().Var((*thresholdValue)(&s.Density), "alert-density", "alert when the densest core's density crosses this (default never)")
	return s
}

func addGuideFlags(cmd *cobra.Command, s *daemon.AlertSettings) {
	cmd.Flags().StringVar(&s.IgnoreFile, "ignore", "", "`file` of known-good IDs, one a line, to leave out of rings and surges")
	cmd.Flags().StringVar(&s.LabelsFile, "labels", "", "`file` of IDs, each with fraud or legit, to teach the risks")
}

func readGuides(ctx context.Context, s *daemon.AlertSettings) (g replay.Guides, err error) {
	if s.IgnoreFile != "" {
		g.Ignore, err = ingest.ReadIDs(ctx, s.IgnoreFile)
		if err != nil {
			return g, fmt.Errorf("ignore list: %w", plainInterrupt(err))
		}
	}
	if s.LabelsFile != "" {
		g.Labels, err = ingest.ReadLabels(ctx, s.LabelsFile)
		if err != nil {
			return g, fmt.Errorf("labels: %w", plainInterrupt(err))
		}
	}
	return g, nil
}

// scoreValue keeps 0 meaning "any score", where the settings take it for the default.
type scoreValue struct{ *thresholdValue }

func (v scoreValue) Set(text string) error {
	err := v.thresholdValue.Set(text)
	*v.thresholdValue = max(*v.thresholdValue, math.SmallestNonzeroFloat64)
	return err
}

type thresholdValue float64

func (v *thresholdValue) Type() string   { return "number" }
func (v *thresholdValue) String() string { return strconv.FormatFloat(float64(*v), 'g', -1, 64) }

func (v *thresholdValue) Set(text string) error {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || !(number >= 0) || math.IsInf(number, 0) {
		return errors.New("want a number, 0 or more")
	}
	*v = thresholdValue(number)
	return nil
}
