package daemon

import "math"

func (d *detection) collect(s scrape) {
	rings, surges := d.tracking.monitor.Open()
	s.gauge("rings_open", "Rings that have raised an alert and not closed.", float64(rings))
	s.gauge("surges_open", "Surges that have raised an alert and not closed.", float64(surges))
	last := d.last.Load()
	if !last.listed {
		return
	}
	found, standing := d.tracking.monitor.Findings(), 0
	for _, ring := range found.Rings {
		if ring.Standing {
			standing++
		}
	}
	s.gauge("rings", "Rings in the latest detection, standing groups too.", float64(len(found.Rings)))
	s.gauge("rings_standing", "Standing groups in the latest detection.", float64(standing))
	s.gauge("surges", "Surges in the latest detection, plain bursts too.", float64(len(found.Surges)))
	risks := last.risks
	if risks == nil {
		return
	}
	s.gauge("risk_seq", "The seq of the latest search of the whole graph.", float64(risks.State.Seq))
	s.gauge("risk_labels", "Labelled accounts that have a live edge.", float64(risks.FraudLabels+risks.LegitLabels))
	if !math.IsNaN(risks.AUC) {
		s.gauge("risk_auc", "The risk's cross-validated AUC over the labelled accounts.", risks.AUC)
	}
}
