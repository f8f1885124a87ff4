package snapshot

import (
	"time"

	"siete.dev/siete/api/v1alpha1"
)

// ISUPTimers are the timers of call control (Q.764 annex A).
type ISUPTimers struct {
	T1              time.Duration `json:"t1"`
	T2              time.Duration `json:"t2"`
	T4              time.Duration `json:"t4"`
	T5              time.Duration `json:"t5"`
	T6              time.Duration `json:"t6"`
	T7              time.Duration `json:"t7"`
	T8              time.Duration `json:"t8"`
	T9              time.Duration `json:"t9"`
	T24             time.Duration `json:"t24"`
	T25             time.Duration `json:"t25"`
	T26             time.Duration `json:"t26"`
	T27             time.Duration `json:"t27"`
	T28             time.Duration `json:"t28"`
	T29             time.Duration `json:"t29"`
	T30             time.Duration `json:"t30"`
	T33             time.Duration `json:"t33"`
	T34             time.Duration `json:"t34"`
	T35             time.Duration `json:"t35"`
	T36             time.Duration `json:"t36"`
	CircuitRepeat   time.Duration `json:"circuitRepeat"`
	CircuitAlarm    time.Duration `json:"circuitAlarm"`
	No5Register     time.Duration `json:"no5Register"`
	No5ClearForward time.Duration `json:"no5ClearForward"`
}

// NewISUPTimers fills in the defaults.
func NewISUPTimers(spec v1alpha1.ISUPTimers) ISUPTimers {
	return ISUPTimers{
		T1:              spec.T1.Or(15 * time.Second),
		T2:              spec.T2.Or(3 * time.Minute),
		T4:              spec.T4.Or(5 * time.Minute),
		T5:              spec.T5.Or(5 * time.Minute),
		T6:              spec.T6.Or(90 * time.Second),
		T7:              spec.T7.Or(20 * time.Second),
		T8:              spec.T8.Or(10 * time.Second),
		T9:              spec.T9.Or(2 * time.Minute),
		T24:             spec.T24.Or(1900 * time.Millisecond),
		T25:             spec.T25.Or(5 * time.Second),
		T26:             spec.T26.Or(1 * time.Minute),
		T27:             spec.T27.Or(4 * time.Minute),
		T28:             spec.T28.Or(10 * time.Second),
		T29:             spec.T29.Or(300 * time.Millisecond),
		T30:             spec.T30.Or(5 * time.Second),
		T33:             spec.T33.Or(12 * time.Second),
		T34:             spec.T34.Or(2 * time.Second),
		T35:             spec.T35.Or(15 * time.Second),
		T36:             spec.T36.Or(10 * time.Second),
		CircuitRepeat:   spec.CircuitRepeat.Or(15 * time.Second),
		CircuitAlarm:    spec.CircuitAlarm.Or(5 * time.Minute),
		No5Register:     spec.No5Register.Or(15 * time.Second),
		No5ClearForward: spec.No5ClearForward.Or(2 * time.Minute),
	}
}
