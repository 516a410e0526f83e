using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Journal.Replay;

/// <summary>
/// Executes a virtual run again, and checks its log against what happens. It writes none of the user's files.
/// </summary>
internal static class Verification
{
    /// <param name="stateFolder">Holds the nodes' disks for a while, if the input is too large for memory.</param>
    public static VerificationResult Of(RecordedRun run, string stateFolder, CancellationToken cancellation)
    {
        if (run.Start.Mode is RunMode.RealTime or RunMode.Cluster)
            return new VerificationResult(
                false,
                "it ran in real time, and only a run in virtual time can be re-executed"
            );
        if (run.Start.Seed != (long)run.Scenario.Protocol.Seed || run.Start.At != default)
            return new VerificationResult(
                false,
                "event 1 differs: the start of the run does not agree with its scenario",
                1
            );
        if (run.Start.Input is not { } folder)
            return Repeat(run, RunInput.Samples(run.Scenario), stateFolder, cancellation);
        if (!Directory.Exists(folder.Path))
            return new VerificationResult(
                false,
                $"the input files have changed since the run: the folder {folder.Path} is gone"
            );
        var input = RunInput.FromFolder(folder.Path, [stateFolder, .. folder.PassedOver]);
        var result = Repeat(run, input, stateFolder, cancellation);
        var differsAtAnEntry = result is { Verified: false, Recorded: not null };
        if (!differsAtAnEntry || InputChanges.FirstIn(run, folder, input) is not { } change)
            return result;
        return result with { Explanation = $"the input files have changed since the run: in {folder.Path}, {change}" };
    }

    private static VerificationResult Repeat(
        RecordedRun run,
        RunInput input,
        string stateFolder,
        CancellationToken cancellation
    )
    {
        using var disks = new RunDisks(run.Scenario.Protocol, input, stateFolder);
        using var cluster = new VirtualCluster(
            run.Scenario,
            new SimulationOptions(Engine.Direct) { NewDisk = disks.NewDisk },
            LocalFiles.ReadOnly
        );
        using var log = new LogComparison(run);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        string? lastCommand = null;
        log.Decided += stop.Cancel;
        RunRecorder.Listen(cluster.Simulation, run.Start.Messages, entry =>
        {
            if (log.Result is null && entry is EventEntry { Event: CommandGiven given })
                lastCommand = given.Command;
            log.Compare(entry, cluster.Simulation.State);
        });
        try
        {
            log.Begin();
            var scenarioRun = new ScenarioRun(cluster, input, stop.Token);
            var end =
                run.Start.Mode == RunMode.Console
                    ? RepeatConsole(cluster, scenarioRun, log, stop.Token)
                    : RepeatRun(cluster, scenarioRun);
            log.Compare(end, cluster.Simulation.State);
            log.StopShort("the re-execution has ended");
        }
        catch (OperationCanceledException) when (log.Result is not null)
        {
            // The comparison is decided, so the rest need not run.
        }
        catch (Exception failure) when (Failures.IsExpected(failure))
        {
            log.StopShort($"the re-execution fails: {failure.Message}");
        }
        return WithLocalFile(Assertion.NotNull(log.Result), lastCommand, cluster.NodeNames);
    }

    private static RunEnded RepeatRun(VirtualCluster cluster, ScenarioRun run)
    {
        var result = run.Run(restoreFolder: null);
        return RunEnded.Of(cluster.Now, result);
    }

    private static RunEnded RepeatConsole(
        VirtualCluster cluster,
        ScenarioRun run,
        LogComparison log,
        CancellationToken cancellation
    )
    {
        run.Begin();
        while (
            log.Result is null
            && log.Next is { Entry: EventEntry { Event: CommandGiven { Timed: false } given } } next
        )
        {
            try
            {
                cluster.Execute(given.Command, cancellation);
            }
            catch (Exception failure)
                when (Failures.IsExpected(failure)
                    && (log.Result is not null || log.Next.Sequence > next.Sequence)
                )
            {
                // A console goes on after a command that fails. If it had not failed before, the next entry shows it.
            }
            if (log.Result is null && log.Next.Sequence == next.Sequence)
                log.StopShort("that command is never journalled");
        }
        return RunEnded.Of(cluster.Simulation);
    }

    private static VerificationResult WithLocalFile(
        VerificationResult result,
        string? lastCommand,
        NodeNames nodeNames
    ) =>
        result.Recorded is not null
        && lastCommand is not null
        && CommandParser.Parse(lastCommand, nodeNames) is PutFile put
            ? result with
            {
                Explanation = $"{result.Explanation}; the input file {put.LocalPath} may have changed or moved",
            }
            : result;
}
