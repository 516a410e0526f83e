using System.CommandLine;
using System.Security.Cryptography;
using System.Text;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Workers;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Reports;
using ActorStorage.Experiments.Sweeps;

namespace ActorStorage.Cli.Experiments;

internal sealed class SweepCommand : ToolCommand
{
    private const int MostWarnings = 20;

    private readonly ScenarioFlags _scenario;
    private readonly QuestionFlags _question;
    private readonly Option<string> _state = Flags.State();
    private readonly Option<string[]> _vary = new("--vary")
    {
        Description = $"A scenario key and its values. Repeatable: each combination is a cell, up to {Grid.MostCells}.",
        HelpName = "KEY=A,B,C",
        Required = true,
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly Option<string> _out = new("--out")
    {
        Description =
            "The folder for the results, and for the finished cells that a rerun reuses. By default, under --state.",
        HelpName = "DIR",
    };

    private readonly Option<int?> _workers = Flags.Count(
        "--workers",
        "Spread the cells over this many processes on this machine. The results are the same.",
        1,
        WorkerPool.MostWorkers
    );

    public SweepCommand()
        : base(
            "sweep",
            "Estimate every cell of a grid of scenarios, to CSV, JSON and a report. Run it again to resume.",
            "sweep markov --vary recovery.rebuild-time=25h,50h,100h",
            "sweep durability --vary cluster.needed=10,11,12 --vary failures.afr=1%,2%,4% --mission 5y --out codes"
        )
    {
        _scenario = new ScenarioFlags(this);
        Add(_vary);
        _question = new QuestionFlags(this, usualPrecision: 0.05);
        Add(_workers);
        Add(_out);
        Add(_state);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var (source, varied) = SourceAndKeys(parsed);
        var overrides = _scenario.Overrides(parsed);
        var grid = new Grid([.. varied.Select(VariedKey.Parse)], Scenario.Varying(source, overrides, terminal.Warn));
        var sweep = new Sweep(grid, _question.Read(parsed), cancellation);
        var folder = parsed.GetValue(_out) ?? UsualFolder(parsed.GetRequiredValue(_state), source, grid);
        HtmlReport.PrepareFolder(folder);
        if (FileLock.IsHeld(Path.Combine(folder, CellLog.FileName)))
            throw new JobFailedException($"another sweep is at work in {folder}: wait for it, or use another --out");
        using var log = new CellLog(folder);
        sweep.Resume(log);
        ReportProgress(sweep, terminal.Error);
        var results = new SweepResults(sweep, source ?? "the defaults", overrides);
        try
        {
            await EstimateAsync(parsed, sweep, terminal, cancellation);
        }
        catch (OperationCanceledException)
        {
            terminal.Warn(
                $"interrupted with {sweep.Pending().Length} of {grid.Count} cells to go: the same command resumes"
            );
        }
        results.Save(folder, RepeatCommand.Of(parsed));
        Print(results, folder, terminal);
        return sweep.Pending() is [] ? ExitCode.Done : ExitCode.Interrupted;
    }

    // Named for the keys and not their values, so that a grid that is widened finds its earlier cells.
    private static string UsualFolder(string state, string? source, Grid grid)
    {
        var subject = string.Join(
            '\n',
            grid.Keys.Select(varied => varied.Key).Order(StringComparer.Ordinal).Prepend(source)
        );
        return Path.Combine(
            state,
            "sweeps",
            Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(subject)), 0, 4)
        );
    }

    private static void ReportProgress(Sweep sweep, TextWriter error)
    {
        var grid = sweep.Grid;
        var done = sweep.Reused;
        error.WriteLine(
            $"{UserText.Count(grid.Count, "cell", "cells")}: {done} reused, {grid.Count - done} to estimate"
        );
        var unit = sweep.Question.Mission is null ? " h" : "";
        sweep.CellFinished += (cell, estimate) =>
            error.WriteLine($"[{++done}/{grid.Count}] {grid.NameOf(cell)}: {SweepResults.FigureOf(estimate)}{unit}");
    }

    private static void Print(SweepResults results, string folder, Terminal terminal)
    {
        terminal.Result(results.Document(), results.WriteTable);
        var warnings = results.Warnings.ToList();
        foreach (var warning in warnings.Take(MostWarnings))
            terminal.Warn(warning);
        if (warnings.Count > MostWarnings)
            terminal.Warn($"and {warnings.Count - MostWarnings} more, which the report lists");
        terminal.Error.WriteLine(
            $"wrote {Path.Combine(folder, SweepResults.PageName)}, "
                + $"with {SweepResults.CsvName} and {SweepResults.JsonName}"
        );
    }

    // One --vary takes several keys, so it also takes in a scenario that is named after them.
    private (string? Source, string[] Varied) SourceAndKeys(ParseResult parsed) =>
        (_scenario.Source(parsed), parsed.GetRequiredValue(_vary)) switch
        {
            (null, [_, .., var last] words) when !last.Contains('=') => (last, words[..^1]),
            var asParsed => asParsed,
        };

    private Task EstimateAsync(ParseResult parsed, Sweep sweep, Terminal terminal, CancellationToken cancellation)
    {
        if (parsed.GetValue(_workers) is not { } workers)
            return Task.Run(() => sweep.Run(_question.Threads(parsed), cancellation), cancellation);
        var jobs = new Jobs(sweep.Pending(), sweep.Grid.NameOf, sweep.JobFor, sweep.Accept);
        var threads = _question.Threads(parsed, processes: Math.Clamp(jobs.Numbers.Count, 1, workers));
        var pool = new WorkerPool(WorkerCommand.ArgumentsFor(threads), jobs, terminal.Error.WriteLine);
        return pool.RunAsync(workers, cancellation);
    }
}
