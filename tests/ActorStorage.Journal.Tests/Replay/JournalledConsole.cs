using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Journal.Databases;
using ActorStorage.Protocol;

namespace ActorStorage.Journal.Tests.Replay;

/// <summary>A console session in a journal, with snapshots every few entries.</summary>
internal static class JournalledConsole
{
    /// <param name="beforeClockMoves">Given the cluster, and the moment to which its clock is about to move.</param>
    public static async Task<RecordedRun> RunAsync(
        JournalDatabase database,
        Scenario scenario,
        IEnumerable<string> lines,
        Action<VirtualCluster, Duration> beforeClockMoves = null
    )
    {
        var start = RunStarted.Now(RunMode.Console, scenario, "test");
        await using var writer = RunWriter.Create(database, RunIds.New(), start, snapshotInterval: 10);
        VirtualCluster watched = null;
        var options = new SimulationOptions(Engine.Direct)
        {
            Pace = moment => beforeClockMoves?.Invoke(watched, moment),
        };
        using var cluster = watched = new VirtualCluster(scenario, options);
        RunRecorder.Listen(cluster.Simulation, messages: false, writer.Append);
        new ScenarioRun(cluster, RunInput.Samples(scenario), CancellationToken.None).Begin();
        foreach (var line in lines)
        {
            try
            {
                cluster.Execute(line);
            }
            catch (JobFailedException)
            {
                // A broken cluster may refuse a command, and a console goes on.
            }
            // A snapshot follows a write, so without this a whole session could pass with one.
            if (line.StartsWith("advance", StringComparison.Ordinal))
                await writer.FlushAsync();
        }
        await writer.EndAsync(RunEnded.Of(cluster.Simulation));
        // Only a later write shows that the last snapshot is saved.
        await writer.FlushAsync();
        return RecordedRun.Find(database, writer.RunId);
    }
}
