using System.Net;
using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Dashboard;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Processes;
using ActorStorage.Cluster.Security;
using ActorStorage.S3;
using ActorStorage.S3.Accounts;
using ActorStorage.S3.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// The cluster's one HTTP server. Its port moves with the primary, so the endpoint outlives any process.
/// </summary>
internal static class WebHost
{
    // A file's name travels in the address, escaped.
    private const int LongestRequestLine = 256 << 10;

    // With the default time-out, an S3 client hears of a stalled cluster well within the minute that it waits.
    private const int ProtocolTimeoutsPerS3Call = 4;
    private const int ShortestS3TimeoutSeconds = 15;
    private const int LongestS3TimeoutSeconds = 3600;

    public static async Task<WebApplication> StartAsync(Primary primary, CancellationToken cancellation)
    {
        var app = Build(server => Listen(server, primary.Plan));
        var metrics = new ClusterMetrics();
        var s3 = OpenGateway(primary);
        s3.Answered += metrics.CountRequest;
        // Ahead of the routes, which see a path with its dots resolved: a key may be "../_control".
        app.Use((http, next) => S3Gateway.Claims(http) ? s3.HandleAsync(http) : next(http));
        // No browser gets through the TLS listener, which asks for a certificate.
        app.Use((http, next) => http.Request.IsHttps ? next(http) : BrowserGuard.InvokeAsync(http, next));
        new LiveDashboard(primary, metrics).MapTo(app);
        new ControlRoutes(primary).MapTo(app);

        // The last primary's socket closes a moment after its lock is freed.
        await Waiting.UntilAsync(
            () => Ports.IsFree(IPAddress.Loopback, primary.Plan.Port),
            TimeSpan.FromSeconds(5),
            cancellation
        );
        await app.StartAsync(cancellation);
        return app;
    }

    /// <summary>A server that reads no settings from the environment or from files, and hears no signals.</summary>
    public static WebApplication Build(Action<KestrelServerOptions> listen)
    {
        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.WebHost.UseKestrelCore().ConfigureKestrel(listen);
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, NoSignals>();
        builder.Services.AddSingleton<IMemoryPoolFactory<byte>, LargeBufferPool>();
        return builder.Build();
    }

    private static S3Gateway OpenGateway(Primary primary)
    {
        var patience = primary.Scenario.Protocol.Timeout * ProtocolTimeoutsPerS3Call;
        var seconds = Math.Clamp(patience.Milliseconds / 1000.0, ShortestS3TimeoutSeconds, LongestS3TimeoutSeconds);
        var store = new ObjectStore(primary.Files, TimeSpan.FromSeconds(seconds));
        var accounts = AccountStore.Open(primary.Folder.Root);
        primary.Interpreter.Accounts = new AccountCommands(accounts, store).RunAsync;
        return new S3Gateway(store, accounts, TimeProvider.System) { Ready = primary.Ready };
    }

    private static void Listen(KestrelServerOptions server, ClusterPlan plan)
    {
        server.AddServerHeader = false;
        server.Limits.MaxRequestLineSize = LongestRequestLine;
        server.Listen(IPAddress.Loopback, plan.Port);
        if (plan.Exposure is not { } exposure)
            return;
        var tls = TlsIdentity.Load(exposure.Tls);
        var https = new HttpsConnectionAdapterOptions
        {
            ServerCertificate = tls.Certificate,
            ClientCertificateMode = ClientCertificateMode.RequireCertificate,
            CheckCertificateRevocation = false,
            ClientCertificateValidation = (peer, _, _) => tls.Trusts(peer),
            OnAuthenticate = (_, handshake) => handshake.CertificateChainPolicy = tls.NewPolicy(),
        };
        server.Listen(IPAddress.Parse(exposure.Address), exposure.JoinPort, listener => listener.UseHttps(https));
    }

    // The process, not the server, decides what Ctrl-C and SIGTERM mean.
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
