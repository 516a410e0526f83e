using System.Text.Json;
using System.Text.Json.Nodes;
using ActorStorage.Cli.Consoles;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster;
using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Clusters;

/// <summary>A console on the cluster that is up. Local files are read and written here, never by the cluster.</summary>
internal sealed class AttachedSession(StateFolder folder, Terminal terminal) : IConsoleSession
{
    private const int MostEventsKept = 100_000;
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(10);

    private readonly ControlClient _client = new(folder);

    public string Greeting => $"Attached to the cluster in {folder.Root}, which runs in real time.";

    public static AttachedSession Open(string state, Terminal terminal)
    {
        var folder = new StateFolder(state);
        if (folder.Processes.Live().Count == 0)
            throw new JobFailedException($"no cluster is up in {state}: start one with up, or name a SCENARIO");
        return new AttachedSession(folder, terminal);
    }

    public async Task<NodeNames> NodeNamesAsync(CancellationToken cancellation)
    {
        var cluster = await _client.SummaryAsync(cancellation);
        return new NodeNames(cluster.Nodes, cluster.Racks);
    }

    public Task<CommandResult> ExecuteAsync(Command command, CancellationToken cancellation) =>
        command switch
        {
            PutFile or GetFile => TransferAsync(command, cancellation),
            Watch watch => WatchAsync(watch.Time, cancellation),
            Until { EventKind: null } => AwaitRecoveryAsync(cancellation),
            Show { View: View.Status } => StatusAsync(command, cancellation),
            _ => _client.RunAsync(command, cancellation),
        };

    public ValueTask DisposeAsync()
    {
        _client.Dispose();
        return default;
    }

    private async Task<CommandResult> StatusAsync(Command show, CancellationToken cancellation)
    {
        var status = await _client.RunAsync(show, cancellation);
        var cluster = await _client.SummaryAsync(cancellation);
        var document = JsonObject.Create((JsonElement)status.Document)!;
        document["processes"] = JsonSerializer.SerializeToNode(cluster.Processes, JsonText.Options);
        using var text = new StringWriter();
        ProcessText.Write(text, cluster.Processes);
        return new CommandResult(document, status.Text + text);
    }

    private async Task<CommandResult> TransferAsync(Command command, CancellationToken cancellation)
    {
        try
        {
            var (done, file) = command is PutFile put
                ? ("stored", await _client.PutAsync(put, () => DataCommands.OpenLocal(put.LocalPath), cancellation))
                : ("read", await GetAsync((GetFile)command, cancellation));
            return DataCommands.Describe(done, file.Name, file.Bytes);
        }
        catch (Exception failure) when (failure is JobFailedException or PrimaryUnreachableException)
        {
            throw new JobFailedException($"{UserText.Printable(command.Line)}: {failure.Message}", failure);
        }
    }

    private Task<StoredReply> GetAsync(GetFile get, CancellationToken cancellation)
    {
        DataCommands.CheckTarget(get.LocalPath);
        return _client.GetAsync(get, copy => AtomicFile.WriteAsync(get.LocalPath, copy), cancellation);
    }

    private async Task<CommandResult> WatchAsync(Duration? time, CancellationToken cancellation)
    {
        using var end = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (time is { Milliseconds: < int.MaxValue and var wait })
            end.CancelAfter((int)wait);
        var lines = new List<string>();
        try
        {
            await _client.WatchAsync(Print, end.Token);
        }
        catch (OperationCanceledException) when (time is null || !cancellation.IsCancellationRequested)
        {
            // This is how a watch ends.
        }
        return new CommandResult(new { Timeline = lines }, "");

        void Print(EventLine happened)
        {
            (terminal.Json ? terminal.Error : terminal.Output).WriteLine(ProcessText.Of(happened));
            if (lines.Count < MostEventsKept)
                lines.Add(ProcessText.Of(happened).TrimStart());
        }
    }

    private async Task<CommandResult> AwaitRecoveryAsync(CancellationToken cancellation)
    {
        // Has every node look at its disk first, so that one that was just emptied is waited for too.
        await _client.RunAsync(new Show(View.Nodes) { Line = "nodes" }, cancellation);
        var isRecovered = await Waiting.UntilAsync(
            async () => await _client.SummaryAsync(cancellation) is { Ready: true, Settled: true },
            LongestWait,
            cancellation
        );
        if (isRecovered)
            return CommandResult.FromText("nothing is left to recover");
        var timedOut = CommandResult.FromText($"still not recovered after {LongestWait.TotalMinutes} minutes");
        return timedOut with { Failed = true };
    }
}
