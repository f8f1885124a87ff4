package snapshot

import (
	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/wire"
)

// ScreeningPolicy judges all SCCP from some peers. A peer has at most one.
type ScreeningPolicy struct {
	Ref
	Peers []wire.ID `json:"peers"`
	// CountOnly lets every message pass, whatever the action.
	CountOnly bool                     `json:"countOnly,omitempty"`
	Default   v1alpha1.ScreeningAction `json:"default"`
	Rules     []ScreeningRule          `json:"rules,omitempty"`
}

// ScreeningRule is one rule of a policy. An empty list matches anything.
type ScreeningRule struct {
	Name   string                   `json:"name"`
	Action v1alpha1.ScreeningAction `json:"action"`
	// The prefixes are in lower case and sorted, and none begins with another.
	CallingPrefixes []string  `json:"callingPrefixes,omitempty"`
	CalledPrefixes  []string  `json:"calledPrefixes,omitempty"`
	CalledSSNs      []uint8   `json:"calledSSNs,omitempty"`
	Origins         []wire.ID `json:"origins,omitempty"`
	// MessageTypes has the bit 1<<type for each type.
	MessageTypes uint32 `json:"messageTypes,omitempty"`
}

type screeningIndex struct {
	policies     map[wire.ID]*ScreeningPolicy
	policyByPeer map[wire.ID]*ScreeningPolicy
}

func (s *Snapshot) indexScreening() {
	s.policies = sortAndIndex(s.ScreeningPolicies)
	s.policyByPeer = map[wire.ID]*ScreeningPolicy{}
	for _, policy := range s.ScreeningPolicies {
		for _, peer := range policy.Peers {
			s.policyByPeer[peer] = policy
		}
	}
}

// ScreeningPolicy returns the policy with an ID.
func (s *Snapshot) ScreeningPolicy(id wire.ID) *ScreeningPolicy { return s.policies[id] }

// Screening returns the policy that judges a peer.
func (s *Snapshot) Screening(peer wire.ID) *ScreeningPolicy { return s.policyByPeer[peer] }
