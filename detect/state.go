package detect

import (
	"encoding/json"
	"fmt"
	"time"
)

// stateVersion changes when a stored state would be misread.
const stateVersion = 2

// state is what a Monitor stores. Its JSON names, and those of all it holds, are part of the store's format.
type state struct {
	Version int        `json:"version"`
	Start   time.Time  `json:"start"` // of the warm-up
	Dense   bool       `json:"dense"` // the last density alert was density_above
	Named   uint64     `json:"named"` // counts the IDs given out
	Tracked []*tracked `json:"rings"` // surges too; those last seen come first
}

func (s *state) openRings() (open []Ring) {
	for _, t := range s.Tracked {
		if t.Ring != nil {
			open = append(open, Ring{Sources: t.Sources, Targets: t.Targets})
		}
	}
	return open
}

// MarshalBinary returns, as JSON, all that the monitor must remember. That has no settings, and no
// numbers of vertices or updates, so a monitor of another copy of the graph can resume from it.
func (m *Monitor) MarshalBinary() ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return json.Marshal(m.state)
}

// UnmarshalBinary resumes from what MarshalBinary returned, in this release or an earlier one.
func (m *Monitor) UnmarshalBinary(data []byte) error {
	var s state
	err := json.Unmarshal(data, &s)
	if err == nil && s.Version == 1 {
		err = s.upgrade(data)
	}
	if err != nil {
		return fmt.Errorf("alert state: %w", err)
	}
	if s.Version != stateVersion {
		return fmt.Errorf("alert state: version %d, but this release reads up to %d", s.Version, stateVersion)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.state = s
	return nil
}

// upgrade completes a state of version 1, which kept each ring's last alert as it was sent.
func (s *state) upgrade(data []byte) error {
	type set struct {
		Size int
		IDs  []string
	}
	var old struct {
		Rings []struct {
			Announced *struct {
				Ring
				Sources set `json:"sources"`
				Targets set `json:"targets"`
			}
		}
	}
	if err := json.Unmarshal(data, &old); err != nil {
		return err
	}
	for i, r := range old.Rings {
		if sent := r.Announced; sent != nil {
			sent.Ring.Sources, sent.Ring.Targets = sent.Sources.IDs, sent.Targets.IDs
			// An alert's lists may have been cut.
			if len(sent.Sources.IDs)+len(sent.Targets.IDs) < sent.Sources.Size+sent.Targets.Size {
				sent.Ring.Sources, sent.Ring.Targets = s.Tracked[i].Sources, s.Tracked[i].Targets
			}
			s.Tracked[i].Ring, s.Tracked[i].Since = &sent.Ring, sent.BusyFrom
		}
	}
	s.Version = stateVersion
	return nil
}
