package main

import (
	"errors"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/internal/rings"
)

// addRingFlags adds the ring and alert flags that serve and replay share.
func addRingFlags(cmd *cobra.Command) *rings.Settings {
	s := &rings.Settings{Score: rings.DefaultScore}
	addIgnoreFlag(cmd, &s.IgnoreFile)
	cmd.Flags().Var((*thresholdValue)(&s.Score), "alert-score", "alert on a ring once its score reaches this")
	addDurationFlag(cmd, &s.WarmUp, "alert-warmup", 0, "take the rings of the stream's first stretch, such as 7d, as usual: they alert only if they grow")
	cmd.Flags().Var((*thresholdValue)(&s.Density), "alert-density", "alert when the densest core's density crosses this (default never)")
	return s
}

func addIgnoreFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "ignore", "", "`file` of known-good IDs, one a line, to leave out of rings")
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
