package server

import "ankerdb/vmem"

const (
	// messageCopies is how often a message's text or parameters are copied before a statement runs.
	messageCopies = 3
	// tokenCost is the memory that the trees of a statement take for each of its tokens.
	tokenCost = 400
)

// admitMessage refuses a message whose statement or portal does not fit the memory limit.
func admitMessage(kind byte, body []byte) error {
	if len(body) < vmem.Small/4 {
		// Named statements and portals add up, however small they are.
		if vmem.Exceeded() && (kind == 'P' || kind == 'B') && len(body) > 0 && body[0] != 0 {
			return vmem.AdmitFor(vmem.Work, 0)
		}
		return nil
	}
	if kind == 'Q' || kind == 'P' {
		return vmem.Admit(messageCopies*len(body) + tokenCost*roughTokens(body))
	}
	return vmem.Admit(len(body))
}

// roughTokens counts the words and signs outside quotes.
func roughTokens(text []byte) (tokens int) {
	quoted, inWord := false, false
	for _, b := range text {
		isWord := b >= 0x80 || b == '_' || '0' <= b && b <= '9' || 'a' <= b|0x20 && b|0x20 <= 'z'
		if b == '\'' {
			quoted = !quoted
		} else if !quoted && b > ' ' && (!isWord || !inWord) {
			tokens++
		}
		inWord = isWord
	}
	return tokens
}
