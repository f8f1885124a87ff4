package table

import (
	"cmp"
	"math"
	"math/big"
)

const (
	// MaxDigits is the length of the longest prefix or bound of a range. Titles
	// may be longer.
	MaxDigits = 2 * wordDigits

	wordDigits = 16
)

// key is MaxDigits digits as one number, the first digit the most significant.
type key struct{ head, rest uint64 }

// tail has the bits of a word that follow its first n digits.
func tail(n int) uint64 { return math.MaxUint64 >> (uint(n) * 4) }

// parseKey reads up to MaxDigits hexadecimal characters, and pads with zeros.
func parseKey(text string) (k key, ok bool) {
	if len(text) > MaxDigits {
		return k, false
	}
	if len(text) > wordDigits {
		if k.rest, ok = parseWord(text[wordDigits:]); !ok {
			return k, false
		}
		text = text[:wordDigits]
	}
	k.head, ok = parseWord(text)
	return k, ok
}

func parseWord(text string) (word uint64, ok bool) {
	var seen uint8
	for i := range len(text) {
		value := digitValue[text[i]]
		seen |= value
		word = word<<4 | uint64(value)
	}
	return word << (4 * uint(wordDigits-len(text))), seen != notDigit
}

func (k key) compare(other key) int {
	return cmp.Or(cmp.Compare(k.head, other.head), cmp.Compare(k.rest, other.rest))
}

func (k key) less(other key) bool {
	return k.head < other.head || k.head == other.head && k.rest < other.rest
}

// last is the highest key that has the first n digits of k.
func (k key) last(n int) key {
	return key{k.head | tail(n), k.rest | tail(max(n-wordDigits, 0))}
}

// first is the lowest key that has the first n digits of k.
func (k key) first(n int) key {
	return key{k.head &^ tail(n), k.rest &^ tail(max(n-wordDigits, 0))}
}

func (k key) digit(i int) uint8 {
	if i >= wordDigits {
		return uint8(k.rest >> (4 * (MaxDigits - 1 - i)) & 0xf)
	}
	return uint8(k.head >> (4 * (wordDigits - 1 - i)) & 0xf)
}

// with sets digit i, which must be zero.
func (k key) with(i int, digit uint8) key {
	if i >= wordDigits {
		return key{k.head, k.rest | uint64(digit)<<(4*(MaxDigits-1-i))}
	}
	return key{k.head | uint64(digit)<<(4*(wordDigits-1-i)), k.rest}
}

// text gives the first n digits.
func (k key) text(n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = hexDigits[k.digit(i)]
	}
	return string(text)
}

// span is the titles whose key lies from one bound to the other.
type span struct {
	from, to key
	// width is the part of all numbers that the span covers. The narrower of two
	// spans wins, which for prefixes is the longer.
	width float64
}

// newSpan makes the span of two bounds of n digits.
func newSpan(from, to key, n int) span {
	return span{from, to.last(n), rangeWidth(from, to, n)}
}

func (s span) contains(k key) bool { return !k.less(s.from) && !s.to.less(k) }

func (s span) overlaps(other span) bool { return !s.to.less(other.from) && !other.to.less(s.from) }

// rangeWidth counts in decimal, as people do, unless the bounds differ in a
// part that has a digit above 9. Equal fractions give equal results.
func rangeWidth(from, to key, n int) float64 {
	common := 0
	for common < n && from.digit(common) == to.digit(common) {
		common++
	}
	base := int64(10)
	for i := common; i < n; i++ {
		if from.digit(i) > 9 || to.digit(i) > 9 {
			base = 16
		}
	}
	count, all := new(big.Int), big.NewInt(1)
	for i := range n {
		radix := big.NewInt(10)
		if i >= common {
			radix.SetInt64(base)
		}
		count.Mul(count, radix).Add(count, big.NewInt(int64(to.digit(i))-int64(from.digit(i))))
		all.Mul(all, radix)
	}
	width, _ := new(big.Rat).SetFrac(count.Add(count, big.NewInt(1)), all).Float64()
	return width
}

// prefixWidth is the width of a prefix by its length.
var prefixWidth = func() (widths [1 << lengthBits]float64) {
	for n := range MaxDigits + 1 {
		widths[n] = rangeWidth(key{}, key{}, n)
	}
	return widths
}()
