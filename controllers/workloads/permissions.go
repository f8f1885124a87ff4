package workloads

import (
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/call"
)

// Application is a program outside Siete that serves a local subsystem or a trunk group.
type Application struct {
	Kind v1alpha1.Kind
	Name string
	SSN  uint8
}

// Applications lists those that a configuration has a place for.
func Applications(s *snapshot.Snapshot) []Application {
	var applications []Application
	for _, subsystem := range s.Subsystems {
		if subsystem.PointCode == 0 {
			applications = append(applications, Application{v1alpha1.KindSubsystem, subsystem.Name, subsystem.SSN})
		}
	}
	for _, group := range s.TrunkGroups {
		if group.Signalling != v1alpha1.SignallingISUP {
			applications = append(applications, Application{Kind: v1alpha1.KindTrunkGroup, Name: group.Name})
		}
	}
	return applications
}

// user is one user of the operator's NATS, with all the subjects that it may use.
type user struct {
	prefix             bus.Subjects
	name               string
	publish, subscribe []string
	// responds lets it answer each request that it receives, once.
	responds bool
}

// The users that are neither services nor applications.
const (
	translateUser = "translate"
	pathsUser     = "paths"
	recordsUser   = "records"
)

func (p *plan) users() []*user {
	s := p.Prefix
	toNode, toApplications := app.Subjects{Prefix: string(s)}.Allowed()
	streams := func(service string) string { return s.Stream(service, ">") }
	users := []*user{
		p.service(bus.Ingress).announces(netstate.Ingresses.Name).
			sends(s.Batches("*"), streams(bus.Ingress), streams(bus.Relay), streams(bus.SCMG), streams(bus.ISUP)).
			takes(streams(bus.Ingress)).answers(bus.Ingress, bus.Relay, bus.SCMG, bus.ISUP),
		p.service(bus.Relay).
			sends(streams(bus.Ingress), streams(bus.Relay), streams(bus.SCMG), s.Join("numbers.*"), toApplications).
			takes(s.Batches("*"), streams(bus.Relay), toNode).answers(bus.Ingress, bus.Relay, bus.SCMG),
		p.service(bus.GTT).announces(netstate.NumberTables.Name).
			sends(s.Join("numbers.*")).takes(s.Join("numbers.*"), s.Join("gtt.>")).
			answers(bus.Ingress, bus.Relay, bus.GTT, bus.SCMG, bus.ISUP, translateUser),
		p.service(bus.SCMG).announces(netstate.SCCPs.Name).
			sends(streams(bus.Ingress), streams(bus.Relay), toApplications).
			takes(streams(bus.SCMG), toNode).answers(bus.Ingress, bus.Relay),
		p.service(bus.ISUP).announces(netstate.TrunkGroups.Name).
			sends(streams(bus.Ingress), streams(bus.ISUP), s.Join("trunk.>"), s.Join("path.*"), s.Join("record.*")).
			takes(streams(bus.ISUP), s.Join("trunk.>"), s.Join("continuity.*")).answers(bus.Ingress, bus.ISUP),

		p.watcher(bus.Operator).sends(s.Config()).keeps(bus.ConfigBucket).
			writes("OBJ_"+s.Bucket(bus.SnapshotBucket), "$O."+s.Bucket(bus.SnapshotBucket)+".>"),
		p.watcher(bus.CLI).sends(s.Control("*", ">"), s.Join("gtt.>")),

		p.user(translateUser).sends(s.Join("gtt.translate")).takes(s.Inbox(translateUser) + ".>"),
		p.user(pathsUser).sends(s.Join("continuity.*")).takes(s.Join("path.*")),
		// NATS takes an empty list for no limit, so it is given a subject that nobody reads.
		p.user(recordsUser).sends(s.Inbox(recordsUser)).takes(s.Join("record.*")),
	}
	for _, application := range p.Applications {
		users = append(users, p.application(application))
	}
	return users
}

func (p *plan) user(name string) *user { return &user{prefix: p.Prefix, name: name} }

// watcher may read the board and the snapshot.
func (p *plan) watcher(name string) *user {
	s := p.Prefix
	return p.user(name).sends(s.Ask("*"), "$JS.API.INFO").takes(s.State("*", "*"), s.Config(), s.Inbox(name)+".>").
		reads("KV_" + s.Bucket(bus.ConfigBucket)).reads("OBJ_" + s.Bucket(bus.SnapshotBucket))
}

// service is also a member of the board, holds leases, takes commands, and has a status page.
func (p *plan) service(name string) *user {
	return p.watcher(name).announces(netstate.Members.Name).keeps(bus.StateBucket(name)).
		sends(p.Prefix.Pulse(name)).takes(p.Prefix.Pulse(name)).
		takes(p.Prefix.Control(name, ">")).answers(bus.CLI).sends(p.Prefix.Join("gtt.explain"))
}

func (p *plan) application(a Application) *user {
	if a.Kind == v1alpha1.KindTrunkGroup {
		subjects := call.Subjects(string(p.Prefix), a.Name)
		return p.user("trunkgroup-" + a.Name).sends(subjects).takes(subjects)
	}
	publish, subscribe := app.Subjects{Prefix: string(p.Prefix), SSN: a.SSN}.Allowed()
	u := p.user("subsystem-" + a.Name).sends(publish).takes(subscribe)
	u.responds = true
	return u
}

func (u *user) sends(subjects ...string) *user {
	u.publish = slices.Compact(slices.Sorted(slices.Values(append(u.publish, subjects...))))
	return u
}

func (u *user) takes(subjects ...string) *user {
	u.subscribe = append(u.subscribe, subjects...)
	return u
}

// answers names the inboxes that it may reply to. Having the server track each
// request, as responds does, would cost too much where traffic passes.
func (u *user) answers(users ...string) *user {
	for _, name := range users {
		u.sends(u.prefix.Inbox(name) + ".>")
	}
	return u
}

func (u *user) announces(kind string) *user {
	return u.sends(u.prefix.State(kind, "*")).takes(u.prefix.Ask(kind))
}

// keeps lets it create, read and write a KV bucket.
func (u *user) keeps(bucket string) *user {
	name := u.prefix.Bucket(bucket)
	return u.reads("KV_"+name).writes("KV_"+name, "$KV."+name+".>")
}

// reads grants no consumers: one that pushes would deliver to any subject that its maker names.
func (u *user) reads(stream string) *user {
	return u.sends("$JS.API.STREAM.INFO."+stream, "$JS.API.STREAM.MSG.GET."+stream, "$JS.API.DIRECT.GET."+stream, "$JS.API.DIRECT.GET."+stream+".>")
}

func (u *user) writes(stream, subjects string) *user {
	return u.sends(subjects, "$JS.API.STREAM.CREATE."+stream, "$JS.API.STREAM.PURGE."+stream)
}
