using System.Buffers.Binary;
using System.Text.Json;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Journal.Databases;
using ActorStorage.Protocol;
using Microsoft.Win32.SafeHandles;

namespace ActorStorage.Cluster.Folders;

/// <summary>Where a cluster's processes keep what outlives them, and how they and the tool find each other.</summary>
internal sealed class StateFolder
{
    public StateFolder(string path)
    {
        if (path is "" || File.Exists(path))
            throw new BadInputException($"--state must name a folder, not {UserText.Quote(path)}");
        Root = Path.GetFullPath(path);
        Processes = new ProcessTable(Path.Combine(ClusterFolder, "processes"));
        Reserve = new SpaceReserve(PathOf("reserve"));
    }

    public string Root { get; }

    public ProcessTable Processes { get; }

    public SpaceReserve Reserve { get; }

    public string PlanPath => PathOf("cluster.json");

    public string TokenPath => PathOf("token");

    public string JournalConnectionPath => PathOf("journal-connection");

    public string NodesFolder => Path.Combine(Root, "nodes");

    public bool HasDisks => Directory.Exists(NodesFolder);

    /// <summary>
    /// Whether the file "running" exists. Every process ends when it goes, because <c>down</c> has deleted it or the
    /// whole folder has been deleted.
    /// </summary>
    public bool ShouldRun
    {
        get => File.Exists(PathOf("running"));
        set
        {
            if (value)
                File.WriteAllBytes(PathOf("running"), []);
            else
                File.Delete(PathOf("running"));
        }
    }

    public string ClusterFolder => Path.Combine(Root, "cluster");

    public string PathOf(string name) => Path.Combine(ClusterFolder, name);

    public string DiskOf(NodeId node) => Path.Combine(NodesFolder, node.ToString());

    public string[] DiskFolders() =>
        HasDisks ? [.. Directory.GetDirectories(NodesFolder).Order(StringComparer.Ordinal)] : [];

    public string LogOf(string process) => Path.Combine(Root, "logs", process + ".log");

    public void Create()
    {
        Reserve.ReleaseIfFull();
        Directory.CreateDirectory(Processes.Folder);
        Directory.CreateDirectory(Path.Combine(Root, "logs"));
    }

    public string ReadToken() => File.ReadAllText(TokenPath).Trim();

    /// <summary>Null when the journal is in this folder.</summary>
    public string? ReadJournalConnection() =>
        File.Exists(JournalConnectionPath) ? File.ReadAllText(JournalConnectionPath) : null;

    public JournalDatabase Journal() => JournalDatabase.At(Root, ReadJournalConnection());

    /// <summary>The cluster time that the primary last wrote. If it stops advancing, the primary has stalled.</summary>
    public Duration ReadClock()
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        using var file = OpenClock();
        return RandomAccess.Read(file, bytes, 0) == bytes.Length
            ? new(BinaryPrimitives.ReadInt64LittleEndian(bytes))
            : default;
    }

    // In place, since a rename can wait for seconds behind the nodes' writes.
    public void WriteClock(Duration now)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, now.Milliseconds);
        using var file = OpenClock();
        RandomAccess.Write(file, bytes, 0);
    }

    /// <summary>Null when there is no such file.</summary>
    public static T? ReadJson<T>(string path)
        where T : class
    {
        try
        {
            return File.Exists(path) ? JsonSerializer.Deserialize<T>(File.ReadAllBytes(path), JsonText.Options) : null;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
        catch (JsonException damage)
        {
            throw new JobFailedException($"{path} is damaged: {damage.Message}", damage);
        }
    }

    public static void WriteJson<T>(string path, T document, bool durable) =>
        AtomicFile.Write(path, JsonSerializer.SerializeToUtf8Bytes(document, JsonText.Options), durable);

    private SafeFileHandle OpenClock() =>
        File.OpenHandle(
            PathOf("clock"),
            FileMode.OpenOrCreate,
            FileAccess.ReadWrite,
            FileShare.ReadWrite | FileShare.Delete
        );
}
