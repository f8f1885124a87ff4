// Package numbers is number portability (Q.715 §10): the tables that map ported
// numbers to routing numbers, their loading, and the client through which a
// relay asks the gtt service about a batch of numbers.
package numbers
