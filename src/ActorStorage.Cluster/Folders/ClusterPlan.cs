using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Folders;

/// <summary>
/// What a cluster is, as cluster.json keeps it. Written by <c>up</c> while nothing runs, and otherwise by the primary.
/// </summary>
/// <param name="Id">Keeps the processes of two clusters from ever talking.</param>
/// <param name="Scenario">HOCON that names every key.</param>
/// <param name="Nodes">How many there are, added spares and guests included.</param>
/// <param name="Processes">How many <c>up</c> starts. The nodes that no guest has are dealt to them in turn.</param>
/// <param name="Port">The loopback port of the primary's HTTP server.</param>
internal sealed record ClusterPlan(string Id, string Scenario, int Nodes, int Processes, int Port)
{
    /// <summary>2 says that the disks have been upgraded to their version 2. The fields are the same.</summary>
    public const int FormatVersion = 2;
    public const int MostProcesses = 64;
    public const int MostNodes = 5000;

    public int Version { get; init; } = FormatVersion;

    public double Speed { get; init; } = 1;

    /// <summary>Null for a cluster that stays on loopback.</summary>
    public Exposure? Exposure { get; init; }

    public IReadOnlyList<Guest> Guests { get; init; } = [];

    public static ClusterPlan? Read(StateFolder folder) =>
        StateFolder.ReadJson<ClusterPlan>(folder.PlanPath) switch
        {
            { Version: > FormatVersion } newer => throw new JobFailedException(
                $"{folder.PlanPath} has format {newer.Version}, "
                    + $"and this version reads up to {FormatVersion}: upgrade ActorStorage"
            ),
            { Id: null } or { Scenario: null } or { Guests: null } or { Processes: < 1 } or { Speed: < 1 } =>
                throw new JobFailedException($"{folder.PlanPath} is damaged: a field is missing or out of range"),
            var plan => plan,
        };

    public void Write(StateFolder folder) =>
        folder.Reserve.WriteEssential(() => StateFolder.WriteJson(folder.PlanPath, this, durable: true));

    public IEnumerable<string> HomeProcesses() => Enumerable.Range(1, Processes).Select(number => $"p{number}");

    /// <summary>The nodes of each process, those that <c>up</c> starts first.</summary>
    public IEnumerable<(string Name, NodeId[] Nodes)> Placement()
    {
        var dealt = Enumerable
            .Range(1, Nodes)
            .Except(Guests.SelectMany(guest => guest.Nodes))
            .Index()
            .ToLookup(node => node.Index % Processes, node => new NodeId(node.Item));
        return HomeProcesses()
            .Select((name, index) => (name, dealt[index].ToArray()))
            .Concat(Guests.Select(guest => (guest.Name, Array.ConvertAll(guest.Nodes, number => new NodeId(number)))));
    }
}

/// <summary>How a cluster is reached from other hosts.</summary>
/// <param name="Address">Where the processes listen for those of other hosts.</param>
/// <param name="Tls">The folder of the certificates.</param>
/// <param name="JoinPort">Where the primary serves HTTPS on that address.</param>
internal sealed record Exposure(string Address, string Tls, int JoinPort)
{
    public string JoinUrl() => new UriBuilder("https", Address, JoinPort).Uri.GetLeftPart(UriPartial.Authority);
}

/// <summary>A process that joined by the <c>node</c> command, with a state folder of its own.</summary>
internal sealed record Guest(string Name, int[] Nodes);
