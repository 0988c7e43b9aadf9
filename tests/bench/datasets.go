package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

const day = 24 * time.Hour

// dataset is a public temporal file, with a window that suits its span.
type dataset struct {
	name, file string
	window     time.Duration
}

var (
	collegeMsg   = dataset{"CollegeMsg", "CollegeMsg.txt.gz", 30 * day}
	mathOverflow = dataset{"sx-mathoverflow", "sx-mathoverflow.txt.gz", 365 * day}

	datasets = []dataset{
		collegeMsg,
		{"email-Eu-core", "email-Eu-core-temporal.txt.gz", 30 * day},
		{"bitcoin-otc", "soc-sign-bitcoinotc.csv", 365 * day},
		{"digg-reply", "out.munmun_digg_reply", 7 * day},
		mathOverflow,
	}

	powerLawSizes = []int{1_000_000, 10_000_000}
)

var errNoData = skipped{errors.New("-data names no folder of real graphs")}

func days(window time.Duration) string { return fmt.Sprintf("%dd", window/day) }

func (d dataset) title(window time.Duration) string {
	if window == 0 {
		return d.name
	}
	return d.name + ", " + days(window)
}

func powerLawTitle(edges int) string { return fmt.Sprintf("power law, %gM", float64(edges)/1e6) }

func (b *bench) path(d dataset) string { return filepath.Join(b.data, d.file) }

func (b *bench) rows(ctx context.Context, d dataset) ([]stream.Row, error) {
	if b.data == "" {
		return nil, errNoData
	}
	return stream.ReadRows(ctx, b.path(d))
}
