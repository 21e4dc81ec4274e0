// Command gen writes the amd64 assembly of package kernel, one file for each family of kernels, and the
// declarations that go with it. Run it through go generate.
//
// Every routine handles only whole blocks at the front of its input and returns the number of rows it took. A kernel
// is described once and emitted for each instruction set. Operands are in Go's order, with the destination last.
package main

import (
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

var families = []struct {
	name string
	emit func(emitter)
}{
	{"filter", emitter.filters},
	{"members", emitter.members},
	{"decode", emitter.decoders},
	{"arithmetic", emitter.arithmetic},
	{"reduce", emitter.reducers},
	{"search", emitter.index},
}

func main() {
	config := printer.Config{Name: "ankerdb/olap/kernel/gen", Pkg: "kernel"}
	declarations := ir.NewFile()
	for _, family := range families {
		context := build.NewContext()
		family.emit(emitter{Context: context})
		family.emit(emitter{Context: context, avx512: true})
		file, err := context.Result()
		if err == nil {
			err = pass.Compile.Execute(file)
		}
		if err != nil {
			log.Fatalf("%s: %v", family.name, err)
		}
		write(family.name+"_amd64.s", printer.NewGoAsm(config), file)
		declarations.Sections = append(declarations.Sections, file.Sections...)
	}
	write("assembly_amd64.go", printer.NewStubs(config), declarations)
}

func write(name string, format printer.Printer, file *ir.File) {
	text, err := format.Print(file)
	if err == nil {
		err = os.WriteFile(name, text, 0o644)
	}
	if err != nil {
		log.Fatalf("%s: %v", name, err)
	}
}
