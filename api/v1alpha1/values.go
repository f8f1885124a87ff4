package v1alpha1

import (
	"encoding/json"
	"strconv"
	"time"
)

// Name is the name of a resource, a network or a listener.
// +kubebuilder:validation:MinLength=1
// +kubebuilder:validation:MaxLength=253
// +kubebuilder:validation:Pattern=`^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$`
type Name string

// Digits are address signals, written as hexadecimal characters and in quotes.
// +kubebuilder:validation:MaxLength=32
// +kubebuilder:validation:Pattern=`^[0-9a-fA-F]*$`
type Digits string

// Code is a point code: a number, or zone-area-point (3-8-3) such as 0-12-4.
// +kubebuilder:validation:Type=""
// +kubebuilder:validation:XIntOrString
// +kubebuilder:validation:MaxLength=16
// +kubebuilder:validation:XValidation:rule="type(self) == int ? self >= 0 && self <= 16383 : self.matches('^[0-9]{1,5}$') ? int(self) <= 16383 : self.matches('^[0-7]-(25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])-[0-7]$')",message="must be a point code: a number from 0 to 16383, or zone-area-point from 0-0-0 to 7-255-7"
type Code struct {
	// Text is the code as it was written.
	Text string `json:"-"`
}

// MarshalJSON writes a code that is a plain number as a number.
func (c Code) MarshalJSON() ([]byte, error) {
	if n, err := strconv.Atoi(c.Text); err == nil && strconv.Itoa(n) == c.Text {
		return []byte(c.Text), nil
	}
	return json.Marshal(c.Text)
}

// UnmarshalJSON reads a number or a string.
func (c *Code) UnmarshalJSON(data []byte) error {
	var number json.Number
	if len(data) == 0 || data[0] == '"' {
		return json.Unmarshal(data, &c.Text)
	}
	err := json.Unmarshal(data, &number)
	c.Text = number.String()
	return err
}

// Duration is a length of time, such as 500ms, 5s or 1m30s.
// +kubebuilder:validation:MaxLength=32
// +kubebuilder:validation:XValidation:rule="self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$') && duration(self) >= duration('1ms')",message="must be a duration of 1ms or more, with its unit, such as 500ms, 5s or 1m30s"
type Duration string

// Or returns the duration, or fallback if none is set.
func (d Duration) Or(fallback time.Duration) time.Duration {
	if parsed, err := time.ParseDuration(string(d)); err == nil {
		return parsed
	}
	return fallback
}
