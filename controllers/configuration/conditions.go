package configuration

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
)

// The reasons of conditions, beside those of faults and states.
const (
	reasonAccepted    = "Accepted"
	reasonInService   = "InService"
	reasonPropagating = "Propagating"
	reasonNoInstance  = "NoInstance"
	reasonNoNATS      = "NATSUnavailable"
	reasonLoadFailed  = "LoadFailed"
	reasonNoSCCP      = "SCCPUnavailable"
	reasonCongested   = "Congested"
	reasonRestricted  = "Restricted"
)

const (
	// patience is how long a status waits for a resource to go live. Most do
	// so sooner, and their status is written once, not twice.
	patience = 3 * time.Second
	// maxMessage is far below what the API server allows, and above what anyone reads.
	maxMessage = 2048
)

// draft is a resource whose status is being brought up to date.
type draft struct {
	*view
	object  v1alpha1.Object
	status  *v1alpha1.Status
	key     compile.Key
	verdict verdict
}

// describe sets an object's status. If it is too early to say, it changes nothing
// and returns how long to wait; a zero wait then means until the view changes.
func (v *view) describe(object v1alpha1.Object, now time.Time) (done bool, wait time.Duration) {
	key := compile.KeyOf(object)
	d := draft{view: v, object: object, status: object.CommonStatus(), key: key, verdict: v.verdicts[key]}
	if d.verdict.uid != object.GetUID() || d.verdict.generation != object.GetGeneration() {
		return false, 0
	}
	progress := d.progress()
	if wait := d.verdict.at.Add(patience).Sub(now); d.verdict.state == compile.Current && progress.reason == reasonPropagating && wait > 0 {
		return false, wait
	}
	d.setAccepted()
	d.setAvailable()
	d.setReady(progress)
	d.setWarning()
	d.status.ObservedGeneration = object.GetGeneration()
	d.status.LastGood = keepLastGood(d.status.LastGood, key, v.inService)
	return true, 0
}

// progress holds a rule that has been live to be so still, since an instance
// that starts later takes no traffic before it has the rule. Whether instances
// run at all is the status of the SignallingPoint, not of ten thousand rules.
func (d *draft) progress() progress {
	now := d.view.progress(d.key)
	_, hasState := d.facts[d.key]
	hasState = hasState || d.key.Kind == v1alpha1.KindSignallingPoint && d.facts != nil
	if d.was(v1alpha1.ConditionReady, metav1.ConditionTrue) && (!hasState || now.reason == reasonPropagating) {
		return progress{}
	}
	return now
}

// was reports whether a condition stood so for this very generation.
func (d *draft) was(conditionType string, status metav1.ConditionStatus) bool {
	condition := meta.FindStatusCondition(d.status.Conditions, conditionType)
	return condition != nil && condition.Status == status && condition.ObservedGeneration == d.object.GetGeneration()
}

func (d *draft) set(conditionType string, status metav1.ConditionStatus, reason, message string) {
	if len(message) > maxMessage {
		message = message[:maxMessage] + "…"
	}
	meta.SetStatusCondition(&d.status.Conditions, metav1.Condition{
		Type: conditionType, Status: status, Reason: reason, Message: strings.ToValidUTF8(message, ""), ObservedGeneration: d.object.GetGeneration(),
	})
}

func (d *draft) setAccepted() {
	if d.verdict.faults != "" {
		d.set(v1alpha1.ConditionAccepted, metav1.ConditionFalse, string(d.verdict.reason), d.verdict.faults)
	} else {
		d.set(v1alpha1.ConditionAccepted, metav1.ConditionTrue, reasonAccepted, "it has no fault")
	}
}

func (d *draft) setReady(progress progress) {
	notReady := func(reason, message string) { d.set(v1alpha1.ConditionReady, metav1.ConditionFalse, reason, message) }
	point, fact := d.ownPoint(), d.facts[d.key]
	switch {
	case d.verdict.state == compile.LastGood:
		notReady(string(d.verdict.reason), fmt.Sprintf("%s; generation %d stays in service", d.verdict.faults, d.inService[d.key].Object.GetGeneration()))
	case d.verdict.state == compile.Faulty:
		notReady(string(d.verdict.reason), d.verdict.faults)
	case d.verdict.state == compile.Waiting:
		notReady(string(compile.NoSignallingPoint), "no SignallingPoint is in service in this namespace")
	case point != nil && point.reason != "":
		notReady(point.reason, join(point.message, point.warnings))
	case progress.reason != "":
		notReady(progress.reason, progress.message())
	case fact.unready:
		notReady(fact.reason, fact.message)
	case d.facts == nil || d.key.Kind == v1alpha1.KindSignallingPoint && point == nil:
		d.awaitNews()
	case point != nil:
		d.set(v1alpha1.ConditionReady, metav1.ConditionTrue, reasonInService, join(point.instances, point.upgrade, point.warnings))
	case fact.message != "":
		d.set(v1alpha1.ConditionReady, metav1.ConditionTrue, reasonInService, fact.message)
	default:
		d.set(v1alpha1.ConditionReady, metav1.ConditionTrue, reasonInService, join("in service", d.verdict.warnings))
	}
}

// awaitNews leaves Ready as it stands for this generation, while what would decide it is not known.
func (d *draft) awaitNews() {
	if !d.was(v1alpha1.ConditionReady, metav1.ConditionTrue) {
		d.set(v1alpha1.ConditionReady, metav1.ConditionFalse, reasonPropagating, "its workloads are being applied")
	}
}

func (p progress) message() string {
	switch p.reason {
	case reasonNoInstance:
		return "no " + p.detail + " is running"
	case reasonPropagating:
		return "not every " + p.detail + " has it yet"
	}
	return p.detail
}

// ownPoint returns the state of the signalling point, if that is the resource and it is known.
func (d *draft) ownPoint() *pointState {
	resource, inService := d.inService[d.key]
	if d.key.Kind != v1alpha1.KindSignallingPoint || !inService || d.point == nil || d.point.generation != resource.Object.GetGeneration() {
		return nil
	}
	return d.point
}

func (d *draft) setWarning() {
	warnings := d.verdict.warnings
	if point := d.ownPoint(); point != nil {
		warnings = join(warnings, point.warnings)
	} else if d.key == (compile.Key{Kind: v1alpha1.KindSignallingPoint, Name: d.snapshot.Name}) {
		return
	}
	if warnings == "" {
		meta.RemoveStatusCondition(&d.status.Conditions, v1alpha1.ConditionWarning)
	} else {
		d.set(v1alpha1.ConditionWarning, metav1.ConditionTrue, string(compile.Suspect), warnings)
	}
}

// setAvailable sets that condition, and the fields that only some kinds have.
func (d *draft) setAvailable() {
	_, inService := d.inService[d.key]
	if point, ok := d.object.(*v1alpha1.SignallingPoint); ok {
		d.setPointFields(&point.Status, inService)
		return
	}
	if inService && d.facts == nil {
		return
	}
	f, ok := d.facts[d.key]
	if ok {
		d.set(v1alpha1.ConditionAvailable, f.available, f.reason, f.message)
	} else {
		meta.RemoveStatusCondition(&d.status.Conditions, v1alpha1.ConditionAvailable)
	}
	switch object := d.object.(type) {
	case *v1alpha1.Peer:
		object.Status.State = f.state
	case *v1alpha1.PointCode:
		object.Status.State = f.state
	case *v1alpha1.Subsystem:
		object.Status.State = f.state
	case *v1alpha1.NumberTable:
		object.Status.Entries = f.entries
	case *v1alpha1.TrunkGroup:
		if object.Status.Circuits = nil; f.counted {
			object.Status.Circuits = &f.circuits
		}
	}
}

func (d *draft) setPointFields(status *v1alpha1.SignallingPointStatus, inService bool) {
	if !inService {
		status.Snapshot, status.WorkloadsStatus = "", v1alpha1.WorkloadsStatus{}
		return
	}
	status.Snapshot, status.NATSPrefix = d.snapshot.ID, string(d.prefix)
	if point := d.ownPoint(); point != nil && point.heard {
		status.Instances = point.instances
	}
}

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}
