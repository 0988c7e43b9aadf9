package demo

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/querysock"
)

func (s *story) introduce(broker string) {
	s.screen.line(bold, "Thicket demo")
	s.screen.paragraph("A made-up social network writes its follows to Kafka (in this process, on %s). "+
		"The daemon keeps the last %.0f hours of them. Two rings and a purchase of followers will be planted, and it is told of none.", broker, window.Hours())
	s.screen.gap()
	s.screen.line(plain, "Follow along from a second terminal:")
	s.suggest("watch")
	s.showDashboard()
}

func (s *story) showDashboard() {
	if s.url != "" {
		s.screen.line(plain, "Dashboard: "+s.url)
	}
}

func (s *story) suggest(commands ...string) {
	s.screen.line(cyan, "  export THICKET_SOCKET="+shellWord(s.Socket))
	for _, command := range commands {
		s.screen.line(cyan, "  "+s.Command+" "+command)
	}
}

func (s *story) narrate(seen scene) {
	if seen.now.Equal(s.script.start) {
		s.screen.entry(seen.now, bold, "SITE", "%d accounts and %d follows. The densest core is %s: fame, not fraud. Rings found: %d.",
			seen.status.Vertices, seen.status.Edges, describeCore(seen.core), len(seen.rings))
	}
	for _, alert := range seen.alerts[s.alerts:] {
		s.tellAlert(alert)
	}
	s.alerts = len(seen.alerts)
	for _, planted := range s.script.schemes {
		if seen.now.Equal(planted.start) {
			s.screen.entry(seen.now, yellow, "PLANTED", "%s", planted.pitch)
		}
		if seen.now.Equal(planted.end) && len(planted.targets) == 1 {
			s.tellSurge(seen, planted)
		} else if seen.now.Equal(planted.end) {
			s.tellEvidence(seen, planted)
		}
	}
	if seen.now.Before(s.script.end) {
		s.screen.status("%s  %d follows sent, %d live; densest core %.1f; rings %d",
			clock(seen.now), s.sent, seen.status.Edges, seen.core.Density, len(seen.rings))
	}
}

func describeCore(core querysock.Core) string {
	if core.Targets.Size == 1 {
		return fmt.Sprintf("%s and %d fans, of density %.1f", core.Targets.IDs[0], core.Sources.Size, core.Density)
	}
	return fmt.Sprintf("%d accounts following %d, of density %.1f", core.Sources.Size, core.Targets.Size, core.Density)
}

func (s *story) tellAlert(a querysock.Alert) {
	r := a.Ring
	switch a.Kind {
	case querysock.RingOpened:
		s.screen.entry(a.Time, red, "ALERT", "%s opened: %d follows from %d accounts to %d others, where their activity explains %.1f.",
			r.ID, r.Edges, r.Sources.Size, r.Targets.Size, r.Expected)
		for _, planted := range s.script.schemes {
			if 2*planted.shared(r) > r.Accounts {
				s.screen.detail("how early", "after %d of the %d bought follows", planted.madeBy(a.Time), len(planted.times))
			}
		}
	case querysock.RingGrew:
		s.screen.entry(a.Time, red, "ALERT", "%s grew to %d accounts and %d follows.", r.ID, r.Accounts, r.Edges)
	case querysock.RingClosed:
		s.screen.entry(a.Time, green, "ALERT", "%s closed: its follows are leaving the window.", r.ID)
	case querysock.SurgeOpened:
		s.screen.entry(a.Time, red, "ALERT", "%s opened on %s: %s.", a.Surge.ID, a.Surge.Target, a.Surge.Evidence())
	case querysock.SurgeGrew:
		s.screen.entry(a.Time, red, "ALERT", "%s grew to %d new accounts.", a.Surge.ID, a.Surge.Sources.Size)
	}
}

func (s *story) tellSurge(seen scene, planted *scheme) {
	i := slices.IndexFunc(seen.surges, func(s querysock.Surge) bool { return s.Target == planted.targets[0] })
	if i < 0 {
		s.screen.entry(seen.now, bold, "MISSED", "The daemon has found no surge.")
		return
	}
	surge := seen.surges[i]
	right := countAmong(planted.sources, surge.Sources.IDs)
	s.screen.entry(seen.now, bold, "SURGE", "The evidence on %s, now that it is complete:", surge.ID)
	s.screen.detail("follows", "%s; score %.0f", surge.Evidence(), surge.Score)
	s.screen.detail("the truth", "%d of %d bought accounts named, %d wrongly", right, len(planted.sources), surge.Sources.Size-right)
}

// tellRisk shows how many of the riskiest accounts are in the schemes that the window still holds.
func (s *story) tellRisk(ctx context.Context, seen scene) error {
	var guilty []string
	for _, planted := range s.script.schemes {
		if planted.end.After(seen.now.Add(-window)) {
			guilty = slices.Concat(guilty, planted.sources, planted.targets)
		}
	}
	answer, err := s.client.Risk(ctx, querysock.RiskQuery{Top: len(guilty)})
	if err != nil {
		return err
	}
	riskiest := make([]string, len(answer.Accounts))
	for i, a := range answer.Accounts {
		riskiest[i] = a.ID
	}
	top := answer.Accounts[0]
	s.screen.entry(seen.now, bold, "RISK", "Every account has a risk. The highest is %s's, at %.2f: %s.", top.ID, top.Risk, strings.Join(top.Reasons, "; "))
	s.screen.detail("the truth", "%d of the %d riskiest are in a scheme", countAmong(guilty, riskiest), len(riskiest))
	return nil
}

// tellEvidence shows the ring that is most like a scheme, and how right it is.
func (s *story) tellEvidence(seen scene, planted *scheme) {
	if len(seen.rings) == 0 {
		s.screen.entry(seen.now, bold, "MISSED", "The daemon has found no ring.")
		return
	}
	r := slices.MaxFunc(seen.rings, func(a, b querysock.Ring) int { return planted.shared(&a) - planted.shared(&b) })
	s.screen.entry(seen.now, bold, "RING", "The evidence on %s, now that it is complete:", r.ID)
	s.screen.detail("follows", "%d where %.1f are expected; score %.0f", r.Edges, r.Expected, r.Score)
	s.screen.detail("made", "80%% of them from %s to %s; lockstep %.1f", clock(r.BusyFrom), clock(r.BusyUntil), r.Lockstep)
	s.screen.detail("accounts", "%d, of which %d are new", r.Accounts, r.NewAccounts)
	source, _ := r.Member(r.Sources.IDs[0])
	target, _ := r.Member(r.Targets.IDs[0])
	s.screen.detail("such as", "%s: %d of its %d follows are in the ring", source.ID, source.Inside, source.Degree)
	s.screen.detail("", "%s: %d of its %d followers are in it", target.ID, target.Inside, target.Degree)
	s.screen.detail("density", "%.1f, against the densest core's %.1f", r.Density, seen.core.Density)
	right := planted.shared(&r)
	s.screen.detail("the truth", "%d of %d planted accounts named, %d wrongly",
		right, len(planted.sources)+len(planted.targets), r.Sources.Size+r.Targets.Size-right)
}

func (s *story) conclude(ctx context.Context, seen scene) error {
	if err := s.tellRisk(ctx, seen); err != nil {
		return err
	}
	s.screen.gap()
	s.screen.line(bold, "The stream stops here, and the daemon stays up. From a second terminal, try:")
	queries := []string{"query rings", "query surges", "query risk", "query alerts", "query densest --min-x 3 --min-y 3", "query influential --k 3 --top 3"}
	if len(seen.rings) > 0 {
		queries = slices.Insert(queries, 1, "query vertex "+seen.rings[0].Sources.IDs[0])
	}
	s.suggest(queries...)
	s.screen.line(cyan, `  curl --unix-socket "$THICKET_SOCKET" http://localhost/v1/status`)
	s.showDashboard()
	s.screen.gap()
	s.screen.line(plain, "Ctrl-C stops the demo and removes its files.")
	return nil
}

// shared counts the members of a ring that are in the scheme, on the same side.
func (r *scheme) shared(ring *querysock.Ring) int {
	return countAmong(r.sources, ring.Sources.IDs) + countAmong(r.targets, ring.Targets.IDs)
}

func countAmong(planted, found []string) int {
	return len(slices.DeleteFunc(slices.Clone(found), func(id string) bool { return !slices.Contains(planted, id) }))
}

func shellWord(word string) string {
	if strings.Trim(strings.ToLower(word), "abcdefghijklmnopqrstuvwxyz0123456789/._-") == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
