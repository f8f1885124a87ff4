package main

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/status"
)

var completeFiles = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)

// setUpCompletion has the shell offer files only where one is wanted.
func setUpCompletion(command *cobra.Command) {
	if command.ValidArgsFunction == nil {
		command.ValidArgsFunction = cobra.NoFileCompletions
	}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		switch placeholder, _ := pflag.UnquoteUsage(flag); placeholder {
		case "FILE", "":
		case "DIR":
			complete(command, cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs), flag.Name)
		default:
			complete(command, cobra.NoFileCompletions, flag.Name)
		}
	})
	for _, child := range command.Commands() {
		setUpCompletion(child)
	}
}

// complete leaves alone a flag that has its completion already.
func complete(command *cobra.Command, offer cobra.CompletionFunc, flags ...string) {
	for _, flag := range flags {
		if _, has := command.GetFlagCompletionFunc(flag); !has {
			cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, offer))
		}
	}
}

func words(choices ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
}

// namesIn offers the resources of one kind in the files that -f has named.
func namesIn(files *[]string, kind v1alpha1.Kind) cobra.CompletionFunc {
	return func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
		if !slices.Contains(*files, "-") {
			for _, resource := range new(load.Loader).Load(*files...).Resources {
				if resource.Object.ResourceKind() == kind {
					names = append(names, resource.Object.GetName())
				}
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}

// namesAt offers what a live node's status names, if it answers soon.
func namesAt(node *liveFlags, pick func(*status.Report) []string) cobra.CompletionFunc {
	return func(command *cobra.Command, _ []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		ctx, stop := context.WithTimeout(command.Context(), 3*time.Second)
		defer stop()
		// A shell has no place for an error.
		_ = node.withStatus(ctx, func(report *status.Report, _ status.Source) error {
			names = pick(report)
			return nil
		})
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}

func peerNames(report *status.Report) (names []string) {
	for _, peer := range report.Peers {
		names = append(names, peer.Name)
	}
	return names
}

func trunkGroupNames(report *status.Report) (names []string) {
	for _, group := range report.TrunkGroups {
		names = append(names, group.Name)
	}
	return names
}
