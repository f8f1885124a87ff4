package main

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/diff"
	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/progress"
	"siete.dev/siete/internal/rulesheet"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/mtp"
)

// diffCommand is siete diff with its flags.
type diffCommand struct {
	*cobra.Command
	files            *[]string
	format           *output.Format
	capture, network string
	tableName        string
	// shared is what files hold.
	shared compile.Input
	// names is shared without its rules, compiled for the first table that needs it.
	names *snapshot.Snapshot
}

func newDiffCommand() *cobra.Command {
	c := &diffCommand{Command: &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show which number ranges a change of configuration sends elsewhere",
		Long: `Show which number ranges change their destination between two configurations.

OLD and NEW are files or directories of resources, and one may be - for standard
input. With -f for the resources that both have, they need hold only the rules,
and may be .csv or .tsv tables as siete import takes them. A table takes the place
of the rules that were imported under --name.

With a capture, it also counts the messages that would go elsewhere.`,
		Example: `  siete diff stp.yaml proposed.yaml
  siete diff -f stp.yaml monday.csv tuesday.csv --capture busy-hour.pcapng
  kubectl get ss7 -o yaml | siete diff - conf/ -o json`,
		Args:              arguments(2, 3, "name the old configuration and the new"),
		ValidArgsFunction: completeFiles,
	}}
	c.files = c.Flags().StringArrayP("filename", "f", nil, "`FILE` or directory of the resources that both sides have; may be repeated")
	c.Flags().StringVar(&c.capture, "capture", "", "pcap or pcapng `FILE` whose messages are translated both ways; or give it after NEW")
	c.Flags().StringVar(&c.network, "network", "", "`NAME` of the network that the captured messages arrive in (default: by their network indicator)")
	c.Flags().StringVar(&c.tableName, "name", defaultTableName, "`NAME` under which the tables are imported")
	c.format = outputFlag(c.Command)
	c.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 3 {
			c.capture = args[2]
		}
		return c.run(args[0], args[1])
	}
	return c.Command
}

func (c *diffCommand) run(oldPath, newPath string) error {
	paths := append([]string{oldPath, newPath}, *c.files...)
	if first := slices.Index(paths, "-"); first >= 0 && slices.Contains(paths[first+1:], "-") {
		return errors.New("standard input can be read only once")
	}
	c.shared = loadFiles(c.Command, *c.files)
	old, err := c.side(oldPath)
	if err != nil {
		return fmt.Errorf("%s: %w", oldPath, err)
	}
	updated, err := c.side(newPath)
	if err != nil {
		return fmt.Errorf("%s: %w", newPath, err)
	}
	bar := progress.Start(c.ErrOrStderr(), "Comparing")
	report := &diff.Report{Ranges: diff.Ranges(old.Snapshot, updated.Snapshot)}
	if bar.Done(); c.capture != "" {
		if report.Capture, err = c.replay(old, updated); err != nil {
			return fmt.Errorf("replaying %s: %w", c.capture, err)
		}
	}
	return output.Show(c.OutOrStdout(), *c.format, report)
}

func (c *diffCommand) side(path string) (side diff.Configuration, err error) {
	in, err := c.read(path)
	if err != nil {
		return side, err
	}
	shared := slices.DeleteFunc(slices.Clone(c.shared.Resources), func(resource compile.Resource) bool {
		return isTable(path) && resource.Object.GetLabels()[rulesheet.Label] == c.tableName
	})
	in.Resources, in.Faults = slices.Concat(shared, in.Resources), slices.Concat(c.shared.Faults, in.Faults)
	if side.Snapshot, err = soundInput(c.Command, in); err != nil {
		return side, err
	}
	side.Numbers = numbers.Offline(side.Snapshot, c.ErrOrStderr())
	network, err := explain.FindNetwork(side.Snapshot, c.network)
	if err == nil && c.network != "" {
		side.Network = network.ID
	}
	return side, err
}

func isTable(path string) bool {
	return slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(path)))
}

func (c *diffCommand) read(path string) (in compile.Input, err error) {
	if !isTable(path) {
		return loadFiles(c.Command, []string{path}), nil
	}
	if len(*c.files) == 0 {
		return in, errors.New("a table holds only rules: name the rest of the configuration with -f")
	}
	if c.names == nil {
		if c.names, err = soundInput(c.Command, rulesheet.WithoutRules(c.shared)); err != nil {
			return in, err
		}
	}
	table, err := importTable(c.Command, path, rulesheet.Options{Name: c.tableName, Config: c.names})
	if err != nil {
		return in, err
	}
	defer progress.Start(c.ErrOrStderr(), "Reading the rules").Done()
	var rules bytes.Buffer
	err = table.WriteYAML(&rules)
	return load.Text(path+", as imported", rules.Bytes()), err
}

func (c *diffCommand) replay(old, updated diff.Configuration) (*diff.Traffic, error) {
	source, bar, err := openWithBar(c.Command, c.capture, "Replaying the capture")
	if err != nil {
		return nil, err
	}
	defer source.Close()
	defer bar.Done()
	return diff.Replay(c.Context(), old, updated, capture.Read(source, mtp.ITU))
}
