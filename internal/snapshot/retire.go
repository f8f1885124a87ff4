package snapshot

import (
	"slices"

	"siete.dev/siete/internal/table"
)

// Retaining returns s with the point codes that it has deleted and that a rule
// of former leads to, for the messages that those rules have already routed.
// They keep the routes whose peers remain. If there are none it returns s itself.
func (s *Snapshot) Retaining(former *Snapshot) *Snapshot {
	kept := *s
	kept.PointCodes = slices.Concat(s.PointCodes, s.retired(former))
	if len(kept.PointCodes) == len(s.PointCodes) {
		return s
	}
	kept.Networks = make([]*Network, len(s.Networks))
	for i, network := range s.Networks {
		kept.Networks[i] = new(*network) // Each holds an index of its own.
	}
	kept.indexPointCodes()
	return &kept
}

func (s *Snapshot) retired(former *Snapshot) (points []*PointCode) {
	deleted := map[*PointCode]bool{}
	for _, point := range former.PointCodes {
		if network := s.Network(point.Network); network != nil && network.PointCode(point.Code) == nil && !network.IsLocal(point.Code) {
			deleted[point] = true
		}
	}
	if len(deleted) == 0 {
		return nil
	}
	for target := range former.remoteTargets {
		if point := former.PointCodeAt(target.Network, target.Code); deleted[point] {
			delete(deleted, point)
			points = append(points, s.retire(*point))
		}
	}
	return points
}

func (s *Snapshot) remoteTargets(yield func(table.Target) bool) {
	for _, rule := range s.Rules.Rules() {
		for _, target := range rule.Targets {
			if !target.Local && !yield(target) {
				return
			}
		}
	}
}

func (s *Snapshot) retire(point PointCode) *PointCode {
	point.Ref = NewRef(point.Name + " (deleted)") // The name may have gone to another code.
	point.Routes = slices.DeleteFunc(slices.Clone(point.Routes), func(route Route) bool {
		peer := s.Peer(route.Peer)
		return peer == nil || peer.Network != point.Network
	})
	return &point
}
