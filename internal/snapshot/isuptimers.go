package snapshot

import "time"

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
