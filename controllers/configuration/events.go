package configuration

import (
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"siete.dev/siete/api/v1alpha1"
)

// change is a condition that is worth an Event.
type change struct{ *metav1.Condition }

func (c change) eventType() string {
	troubled := slices.Contains([]string{reasonNoSCCP, reasonCongested, reasonRestricted, reasonLoadFailed}, c.Reason)
	if c.Status == metav1.ConditionTrue && c.Type != v1alpha1.ConditionWarning && !troubled {
		return corev1.EventTypeNormal
	}
	return corev1.EventTypeWarning
}

// changesOfState leaves out what is no news: a new resource without a fault, a
// new peer that is not yet up, and an edit on its way to the relays.
func changesOfState(before, after v1alpha1.Object) []change {
	var changes []change
	for _, now := range after.CommonStatus().Conditions {
		last := meta.FindStatusCondition(before.CommonStatus().Conditions, now.Type)
		good, wasGood := now.Status == metav1.ConditionTrue, last != nil && last.Status == metav1.ConditionTrue
		var news bool
		switch now.Type {
		case v1alpha1.ConditionAccepted:
			news = last == nil && !good || last != nil && last.Message != now.Message
		case v1alpha1.ConditionWarning:
			news = last == nil || last.Message != now.Message
		case v1alpha1.ConditionAvailable:
			expected := !good && (last == nil || last.Status == metav1.ConditionUnknown) && now.Reason != reasonLoadFailed
			news = !expected && (last == nil || last.Reason != now.Reason)
		case v1alpha1.ConditionReady:
			news = after.ResourceKind() == v1alpha1.KindSignallingPoint && pointNews(after, &now, last, good != wasGood)
		}
		if news {
			changes = append(changes, change{&now})
		}
	}
	return changes
}

func pointNews(point v1alpha1.Object, now, last *metav1.Condition, flipped bool) bool {
	if now.Reason == reasonPropagating || meta.IsStatusConditionFalse(point.CommonStatus().Conditions, v1alpha1.ConditionAccepted) {
		return false
	}
	starting := now.Reason == reasonNoNATS || now.Reason == reasonNoInstance
	return flipped || !starting && (last == nil || last.Reason != now.Reason)
}
