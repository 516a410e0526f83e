using System.Diagnostics;
using ActorStorage.Cluster.Processes;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;
using ActorStorage.Journal.Replay;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.State;
using Akka.Actor;
using Akka.Persistence;

namespace ActorStorage.Benchmarks.Journal;

/// <summary>
/// A million events through the journal, beside the same rows through a bare persistent actor, and then back.
/// </summary>
internal sealed class JournalBenchmark : IBenchmark
{
    private const int Events = 1_000_000;
    private const int WarmUpEvents = 50_000;
    private const int BareBatch = 1000;

    private static readonly Scenario Scenario = Scenario.Parse("");

    public string Name => "journal";

    public async Task RunAsync(TextWriter output)
    {
        var folder = Directory.CreateTempSubdirectory("actorstorage-benchmark-");
        try
        {
            JournalDatabase In(string name) => JournalDatabase.At(Path.Combine(folder.FullName, name));
            // First, while nothing of the plugin has been loaded.
            await CompareReadersAsync(output, "a short run, from a cold start", await SmallRunAsync(folder.FullName));
            await WriteBareAsync(In("bare warm-up"), WarmUpEvents);
            await WriteAsync(In("short"), WarmUpEvents);

            var (bare, ours) = (await WriteBareAsync(In("bare"), Events), await WriteAsync(In("long"), Events));
            output.WriteLine(
                $"write {Events:N0} events to SQLite: journal {Events / ours.TotalSeconds:N0}/s, "
                    + $"bare PersistAll of {BareBatch} {Events / bare.TotalSeconds:N0}/s, "
                    + $"ratio {bare / ours:0.00}"
            );

            await CompareReadersAsync(output, $"{Events:N0} entries", RecordedRun.Find(In("long"), "run"));
            var (shortLog, longLog) = (Replay(In("short")), Replay(In("long")));
            output.WriteLine(
                $"replay: {Events / longLog.Time.TotalSeconds:N0} events/s; "
                    + $"most live memory {longLog.MostBytes / 1e6:0.0} MB, "
                    + $"against {shortLog.MostBytes / 1e6:0.0} MB for {WarmUpEvents:N0} events, "
                    + $"ratio {(double)longLog.MostBytes / shortLog.MostBytes:0.00}"
            );
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    // Written by another process, so that this one stays cold.
    private static async Task<RecordedRun> SmallRunAsync(string folder)
    {
        var state = Path.Combine(folder, "small");
        using var tool = Process.Start(Launcher.Tool("run", "--set", "run.duration=1h", "--state", state));
        await tool.WaitForExitAsync();
        return RecordedRun.Named(JournalDatabase.At(state), RunIds.Latest);
    }

    private static async Task CompareReadersAsync(TextWriter output, string what, RecordedRun run)
    {
        var clock = Stopwatch.StartNew();
        var count = 0L;
        while (RunRows.Page(run.Database, run.Id, count) is [_, ..] page)
            count += page.Count;
        var plain = clock.Elapsed;

        clock.Restart();
        await using var system = await JournalSystem.StartAsync(run.Database, run.Id);
        if (await system.ReadAsync(after: 0).LongCountAsync() != count)
            throw new InvalidOperationException("The two readers disagree.");
        output.WriteLine(
            $"read {what}: plain SQL {plain.TotalSeconds:0.000} s, "
                + $"Akka.Persistence.Query {clock.Elapsed.TotalSeconds:0.000} s"
        );
    }

    // Encoding, the fold and snapshots are all in this time. The peer is handed its rows ready-made.
    private static async Task<TimeSpan> WriteAsync(JournalDatabase database, int count)
    {
        var clock = Stopwatch.StartNew();
        await using var writer = RunWriter.Create(database, "run", RunStarted.Now(RunMode.Virtual, Scenario));
        foreach (var entry in Recoveries().Take(count))
            writer.Append(entry);
        await writer.FlushAsync();
        return clock.Elapsed;
    }

    private static async Task<TimeSpan> WriteBareAsync(JournalDatabase database, int count)
    {
        var rows = Recoveries().Take(BareBatch).Select(EntryFormat.Encode).ToArray();
        var clock = Stopwatch.StartNew();
        database.PrepareForWriting();
        using var claim = database.Claim("run");
        using var system = ActorSystem.Create("bare", JournalSystem.SetupFor(database));
        var actor = system.ActorOf(Props.Create(() => new BareActor()));
        for (var written = 0; written < count; written += BareBatch)
            await actor.Ask<bool>(rows, TimeSpan.FromMinutes(1));
        return clock.Elapsed;
    }

    // Folds and exports every entry, and weighs the heap twenty times on the way.
    private static (TimeSpan Time, long MostBytes) Replay(JournalDatabase database)
    {
        var run = RecordedRun.Find(database, "run");
        var (state, clock, mostBytes) = (new ClusterState(run.Scenario.Protocol), Stopwatch.StartNew(), 0L);
        Exports.Write(
            TextWriter.Null,
            ExportFormat.JsonLines,
            run.Entries()
                .Select(numbered =>
                {
                    run.Fold(state, numbered);
                    if (numbered.Sequence % (run.Count / 20) == 0)
                    {
                        clock.Stop();
                        mostBytes = Math.Max(mostBytes, GC.GetTotalMemory(forceFullCollection: true));
                        clock.Start();
                    }
                    return numbered;
                })
        );
        return (clock.Elapsed, mostBytes);
    }

    // Two nodes take turns in the first place, which is what the log of a long run looks like.
    private static IEnumerable<EventEntry> Recoveries()
    {
        var (lost, spare, hour) = (new NodeId(1), new NodeId(Scenario.Protocol.Active + 1), Duration.FromHours(1));
        for (var number = 1; number <= Events; number++, (lost, spare) = (spare, lost))
        {
            ClusterEvent[] events =
            [
                new NodeCrashed(lost, number),
                new RecoveryBegun(number, lost, 0, hour),
                new NodeRebuilt(number, lost, 0),
                new SpareChosen(number, lost, 0, spare, hour),
                new NodeReplaced(number, lost, 0, spare),
                new RecoveryEnded(number, lost, 0, CalledOff: false),
                new NodeRepaired(lost),
            ];
            foreach (var happened in events)
                yield return new EventEntry(hour * number, happened);
        }
    }

    private sealed class BareActor : ReceivePersistentActor
    {
        public BareActor() =>
            Command<StoredRow[]>(rows =>
            {
                PersistAll(rows, _ => { });
                DeferAsync(true, done => Sender.Tell(done));
            });

        public override string PersistenceId => "run";
    }
}
