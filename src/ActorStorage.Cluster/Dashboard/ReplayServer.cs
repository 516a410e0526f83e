using System.Net;
using System.Security.Cryptography;
using ActorStorage.Cluster.Primaries;
using ActorStorage.Journal;
using Microsoft.AspNetCore.Builder;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>The dashboard over a stored run, on loopback, with a token that lasts as long as the server.</summary>
internal sealed class ReplayServer(WebApplication web, string token) : IAsyncDisposable
{
    public string Link => DashboardRoutes.Link(web.Urls.Single(), token);

    /// <param name="port">0 for any that is free.</param>
    public static async Task<ReplayServer> StartAsync(RecordedRun run, int port, CancellationToken cancellation)
    {
        var views = new ReplayedViews(run);
        var token = RandomNumberGenerator.GetHexString(32, lowercase: true);
        // A damaged run is reported now, and not in the browser.
        views.At(default);
        var web = WebHost.Build(server => server.Listen(IPAddress.Loopback, port));
        web.Use(BrowserGuard.InvokeAsync);
        DashboardRoutes.Map(web, token, (moment, _) => Task.FromResult(views.At(moment)));
        await web.StartAsync(cancellation);
        return new ReplayServer(web, token);
    }

    public ValueTask DisposeAsync() => web.DisposeAsync();
}
