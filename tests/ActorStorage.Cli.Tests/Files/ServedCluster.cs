using System.Text.Json;
using ActorStorage.Cli.Tests.Clusters;

namespace ActorStorage.Cli.Tests.Files;

/// <summary>
/// One cluster of processes for the tests of gateway and dashboard, since starting it is most of their cost.
/// </summary>
public sealed class ServedCluster : IAsyncLifetime
{
    internal LiveCluster Cluster { get; } = new();

    /// <summary>What <c>up</c> printed.</summary>
    internal JsonElement Up { get; private set; }

    internal HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false });

    public async Task InitializeAsync()
    {
        Up = await Cluster.Up(
            "--processes",
            "2",
            Cluster.Scratch.Write(
                "served.conf",
                """
                cluster.racks = 2
                failures { model = none, repair-time = never }
                recovery { rebuild-time = 1s, install-time = 0s }
                network.detection = 60s
                """
            )
        );
        Http.BaseAddress = new Uri(Up.Text("endpoint"));
    }

    public async Task DisposeAsync()
    {
        Http.Dispose();
        await Cluster.DisposeAsync();
    }
}

[CollectionDefinition(nameof(OnServedCluster), DisableParallelization = true)]
public sealed class OnServedCluster : ICollectionFixture<ServedCluster>;
