using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Primaries;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Status;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>What a running cluster shows of itself: the dashboard, the metrics and its health.</summary>
internal sealed class LiveDashboard(Primary primary, ClusterMetrics metrics)
{
    public void MapTo(IEndpointRouteBuilder routes)
    {
        DashboardRoutes.Map(routes, primary.Token, (_, cancellation) => ViewAsync().WaitAsync(cancellation));
        routes.MapGet("/metrics", SendMetricsAsync);
        routes.MapMethods("/health", [HttpMethods.Get, HttpMethods.Head], SendHealthAsync);
    }

    private static ProcessView ViewOf(ProcessSummary process)
    {
        var detail = process switch
        {
            { Present: false } => ", not answering",
            { Pid: { } pid } => $", pid {pid}",
            _ => "",
        };
        return new ProcessView(process.Name, $"Process {process.Name}{detail}", process.Supernode, process.Nodes);
    }

    private async Task<DashboardView> ViewAsync()
    {
        var status = await primary.Interpreter.StatusAsync();
        var summary = await primary.SummaryAsync();
        var view = DashboardView.Of(
            "Live cluster",
            primary.Settings,
            status,
            [.. summary.Processes.Select(ViewOf)],
            primary.Recent
        );
        return primary.IsPaused && !status.Collapsed ? view with { Verdict = "paused" } : view;
    }

    private async Task SendMetricsAsync(HttpContext http)
    {
        var status = await primary.Interpreter.StatusAsync();
        http.Response.ContentType = ClusterMetrics.ContentType;
        await http.Response.WriteAsync(metrics.TextOf(status), http.RequestAborted);
    }

    private async Task SendHealthAsync(HttpContext http)
    {
        var health = await HealthAsync();
        var isUnavailable = health is "starting" or "paused" or "collapsed";
        http.Response.StatusCode = isUnavailable ? StatusCodes.Status503ServiceUnavailable : StatusCodes.Status200OK;
        await http.Response.WriteAsJsonAsync(new { Status = health }, JsonText.Options);
    }

    // Only the supernode is asked, so that a probe never waits for a node.
    private async Task<string> HealthAsync()
    {
        if (!primary.Ready.IsCompletedSuccessfully)
            return "starting";
        if (primary.IsPaused)
            return "paused";
        var status = await primary.InspectAsync(supernode =>
            ClusterStatus.Of(primary.Settings, supernode.State, primary.Now, [], supernode.IsChecking)
        );
        return DashboardView.HealthOf(status);
    }
}
