package generate

import (
	"slices"
	"strings"
	"sync"
)

// textPoolSize is far below the specification's 300 MB, which would take longer to make than a small database.
const textPoolSize = 8 << 20

// grammar is the pseudo-text grammar of clause 4.2.2.14. A word that names a rule is expanded; any other is text.
var grammar = map[string][]string{
	"SENTENCE": slices.Concat(
		weighted(3, "NP VP END|NP VP PP END|NP VP NP END"),
		weighted(1, "NP PP VP NP END|NP PP VP PP END")),
	"NP": slices.Concat(
		weighted(5, "ADVERB ADJECTIVE NOUN"),
		weighted(2, "ADJECTIVE NOUN"),
		weighted(1, "NOUN|ADJECTIVE , ADJECTIVE NOUN")),
	"VP": slices.Concat(
		weighted(40, "VERB ADVERB"),
		weighted(30, "VERB"),
		weighted(1, "AUXILIARY VERB|AUXILIARY VERB ADVERB")),
	"PP":  {"PREPOSITION the NP"},
	"END": slices.Concat(weighted(50, "."), weighted(1, ";|:|?|!|--")),
	"NOUN": slices.Concat(
		weighted(40, "packages|requests|accounts|deposits"),
		weighted(20, "foxes|ideas|theodolites|pinto beans|instructions"),
		weighted(10, "dependencies|excuses|platelets|asymptotes"),
		weighted(5, "courts|dolphins"),
		weighted(1, "multipliers|sauternes|warthogs|frets|dinos|attainments|somas|Tiresias|patterns|forges|"+
			"braids|frays|warhorses|dugouts|notornis|epitaphs|pearls|tithes|waters|orbits|gifts|sheaves|depths|"+
			"sentiments|decoys|realms|pains|grouches|escapades|hockey players")),
	"VERB": slices.Concat(
		weighted(20, "sleep|wake|are|cajole|haggle"),
		weighted(10, "nag|use|boost"),
		weighted(5, "affix|detect|integrate"),
		weighted(1, "maintain|nod|was|lose|sublate|solve|thrash|promise|engage|hinder|print|x-ray|breach|eat|"+
			"grow|impress|mold|poach|serve|run|dazzle|snooze|doze|unwind|kindle|play|hang|believe|doubt")),
	"ADJECTIVE": slices.Concat(
		weighted(50, "regular"),
		weighted(40, "final|ironic"),
		weighted(30, "even"),
		weighted(20, "special|pending|unusual|express|bold"),
		weighted(10, "silent"),
		weighted(1, "furious|sly|careful|blithe|quick|fluffy|slow|quiet|ruthless|thin|close|dogged|daring|"+
			"brave|stealthy|permanent|enticing|idle|busy")),
	"ADVERB": slices.Concat(
		weighted(50, "furiously|slyly|carefully"),
		weighted(40, "blithely"),
		weighted(30, "quickly"),
		weighted(20, "fluffily"),
		weighted(1, "sometimes|always|never|slowly|quietly|ruthlessly|thinly|closely|doggedly|daringly|bravely|"+
			"stealthily|permanently|enticingly|idly|busily|regularly|finally|ironically|evenly|boldly|silently")),
	"PREPOSITION": slices.Concat(
		weighted(50, "about|above|according to|across|after"),
		weighted(40, "against|along"),
		weighted(30, "alongside of|among"),
		weighted(20, "around"),
		weighted(10, "at"),
		weighted(1, "atop|before|behind|beneath|beside|besides|between|beyond|by|despite|during|except|for|from|"+
			"in place of|inside|instead of|into|near|of|on|outside|over|past|since|through|throughout|to|toward|"+
			"under|until|up|upon|without|with|within")),
	"AUXILIARY": weighted(1, "do|may|might|shall|will|would|can|could|should|ought to|must|will have to|"+
		"shall have to|could have to|should have to|must have to|need to|try to"),
}

// weighted repeats alternatives so that a uniform pick honours their weight.
func weighted(weight int, alternatives string) []string {
	return slices.Repeat(strings.Split(alternatives, "|"), weight)
}

var textPool = sync.OnceValue(func() string {
	var pool strings.Builder
	pool.Grow(textPoolSize + 1024)
	r := newRandom(textStream, 0)
	for pool.Len() < textPoolSize {
		expand(&pool, &r, "SENTENCE")
	}
	return pool.String()
})

func expand(pool *strings.Builder, r *random, word string) {
	if alternatives, isRule := grammar[word]; isRule {
		for next := range strings.SplitSeq(r.pick(alternatives), " ") {
			expand(pool, r, next)
		}
		return
	}
	if isPunctuation := word[0] < 'A'; !isPunctuation {
		pool.WriteByte(' ')
	}
	pool.WriteString(word)
}
