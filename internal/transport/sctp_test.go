//go:build sctp

package transport

func init() { protocols = append(protocols, SCTP) }
