using System.Diagnostics;
using System.Text.Json;
using ActorStorage.Cluster;
using ActorStorage.Cluster.Folders;
using ActorStorage.Journal;
using ActorStorage.Journal.Databases;
using ActorStorage.Protocol.Events;
using ActorStorage.S3.Accounts;
using ActorStorage.S3.Client;

namespace ActorStorage.Cli.Tests.Clusters;

/// <summary>Tests that start real processes run one at a time, and not beside the others.</summary>
[CollectionDefinition(nameof(RealProcesses), DisableParallelization = true)]
public sealed class RealProcesses;

/// <summary>
/// A cluster of real processes in a scratch folder, driven as a user would. It is taken down with the test.
/// </summary>
internal sealed class LiveCluster : IAsyncDisposable
{
    // Only a failing test waits this long.
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Dictionary<string, byte[]> _stored = [];

    public TempFolder Scratch { get; } = new();

    public string State => Scratch["state"];

    public StateFolder Folder => new(State);

    public Task<ToolResult> Run(params string[] args) => Tool.Run([.. args, "--state", State]).WaitAsync(Patience);

    public async Task<JsonElement> Up(params string[] args) =>
        (await Run(["up", "--detach", "--json", .. args])).Succeeded().Json;

    public Task<ToolResult> TryConsole(params string[] commands) =>
        Run(["console", "--json", .. commands.SelectMany(command => new[] { "-c", command })]);

    /// <returns>The document of the last command.</returns>
    public async Task<JsonElement> Console(params string[] commands) => (await TryConsole(commands)).Succeeded().Json;

    public async Task<JsonElement> StatusWhen(Func<JsonElement, bool> condition)
    {
        JsonElement status = default;
        var came = await Waiting.UntilAsync(async () => condition(status = await Console("status")), Patience, default);
        Assert.True(came, $"what was waited for has not come:\n{status}\n{Logs()}");
        return status;
    }

    public async Task Put(string name, int length)
    {
        var bytes = SampleBytes.Of(length, seed: _stored.Count + length);
        await Console($"put \"{Scratch.Write("in", bytes)}\" \"{name}\"");
        _stored[name] = bytes;
    }

    public byte[] BytesOf(string name) => _stored[name];

    /// <summary>The tool's own S3 client, for a cluster that is up.</summary>
    public S3Connection S3(string account = AccountStore.FirstName)
    {
        var endpoint = Folder.Processes.Primary().Endpoint;
        return new S3Connection(endpoint, _ => Task.FromResult(endpoint), AccountStore.Read(State).Named(account));
    }

    public async Task<byte[]> Get(string name)
    {
        await Console($"get \"{name}\" \"{Scratch["out"]}\"");
        return File.ReadAllBytes(Scratch["out"]);
    }

    /// <summary>Every acknowledged put reads back exact, and nothing else is listed.</summary>
    public async Task AssertFilesAreExact()
    {
        var listed = (await Console("files")).Items("files").Select(file => file.Text("name"));
        Assert.Equal(_stored.Keys.Order(StringComparer.Ordinal), listed);
        foreach (var (name, bytes) in _stored)
            Assert.True((await Get(name)).AsSpan().SequenceEqual(bytes), $"{name} differs");
    }

    public List<ClusterEvent> Events() =>
        [
            .. RecordedRun
                .Named(JournalDatabase.At(State), RunIds.Latest)
                .Entries()
                .Select(numbered => numbered.Entry)
                .OfType<EventEntry>()
                .Select(entry => entry.Event),
        ];

    /// <summary>Returns once the signal has been sent to all, by one call.</summary>
    public static void Signal(string signal, params IEnumerable<int> pids)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -s {signal} {string.Join(' ', pids)}"]);
        kill.WaitForExit();
        Assert.Equal(0, kill.ExitCode);
    }

    public async Task Kill(params int[] pids)
    {
        Signal("KILL", pids);
        Assert.True(
            await Waiting.UntilAsync(
                () => !Folder.Processes.Live().Exists(one => pids.Contains(one.Pid)),
                Patience,
                default
            )
        );
    }

    public async ValueTask DisposeAsync()
    {
        await Run("down");
        Scratch.Dispose();
    }

    private string Logs() =>
        string.Concat(
            Directory
                .GetFiles(Path.Combine(State, "logs"))
                .Order()
                .Select(log => $"{log}:\n{string.Join('\n', File.ReadLines(log).TakeLast(20))}\n")
        );
}

internal static class S3Calls
{
    public static async Task<byte[]> Get(this S3Connection s3, string path, string range = null)
    {
        var request = new OutgoingRequest(HttpMethod.Get, path)
        {
            Headers = range is null ? [] : [("range", $"bytes={range}")],
        };
        using var response = await s3.SendAsync(request, default);
        return await response.Content.ReadAsByteArrayAsync();
    }

    public static Task Put(this S3Connection s3, string path, byte[] bytes = null) =>
        s3.TellAsync(new OutgoingRequest(HttpMethod.Put, path) { Body = bytes }, default);
}

internal static class StatusFields
{
    public static List<JsonElement> Items(this JsonElement document, string name) =>
        [.. document.GetProperty(name).EnumerateArray()];

    public static string Text(this JsonElement document, string name) => document.GetProperty(name).GetString();

    public static int Count(this JsonElement document, string name) => document.GetProperty(name).GetInt32();

    public static bool Flag(this JsonElement document, string name) => document.GetProperty(name).GetBoolean();

    public static JsonElement Node(this JsonElement status, string id) =>
        status.Items("nodes").Single(node => node.Text("id") == id);

    public static List<string> NodeNames(this JsonElement process) =>
        process.Items("nodes").ConvertAll(node => node.GetString());

    /// <summary>The process that runs the supernode. Fails unless there is exactly one.</summary>
    public static JsonElement Primary(this JsonElement document) =>
        document.Items("processes").Single(one => one.Flag("supernode"));

    /// <summary>The live processes that hold storage nodes and not the supernode.</summary>
    public static List<JsonElement> Secondaries(this JsonElement document) =>
        document.Items("processes").FindAll(one => !one.Flag("supernode") && one.Flag("present"));
}
