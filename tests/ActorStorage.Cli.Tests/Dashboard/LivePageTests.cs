using System.Net;
using ActorStorage.Cli.Tests.Clusters;
using ActorStorage.Cli.Tests.Files;

namespace ActorStorage.Cli.Tests.Dashboard;

[Collection(nameof(OnServedCluster))]
public class LivePageTests(ServedCluster served)
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    private string Token => served.Cluster.Folder.ReadToken();

    [ChromiumFact]
    public async Task A_node_is_crashed_from_the_page_by_keyboard_and_the_spare_takes_over()
    {
        // Five files in turn reach every node of six. A spare that stands still keeps the recovery on the page.
        await served.Cluster.Console([
            .. Enumerable.Range(1, 5).Select(number => $"write \"{Markup}{number}\" 1kB"),
            "pause n7 n8",
        ]);
        await using var browser = await Browser.OpenAsync(served.Up.Text("endpoint"));
        await browser.Page.Locator("#token").FillAsync("wrong");
        await browser.Page.Keyboard.PressAsync("Enter");
        await browser.Sees("#trouble", "That is not the control token.");
        Assert.Equal(0, await browser.Page.Locator(".node").CountAsync());
        await browser.Page.GotoAsync(served.Up.Text("dashboard"));
        await browser.Sees(".process:has(#n2) .rack:has(#n2)", "rack2");
        await browser.Sees("#n8", "spare");
        Assert.DoesNotContain(Token, browser.Page.Url);

        await browser.TabTo("#n2 input");
        await browser.Page.Keyboard.PressAsync("Space");
        await browser.TabTo("button:text-is('Crash')");
        await browser.Page.Keyboard.PressAsync("Enter");

        await browser.Sees("#n2", "crashed");
        await browser.Sees("#recoveries", "installing on n8");
        await browser.Sees("#risk", Markup);
        await browser.SaveScreenshot("recovering");
        await browser.TabTo("#line");
        await browser.Page.Keyboard.TypeAsync("resume n7 n8\n");
        await browser.Sees("#n8", "active");
        await browser.Sees("#timeline", "n8 replaces n2");
        await browser.Sees("#verdict", "healthy");
        await browser.SaveScreenshot("recovered");
        Assert.Equal(0, await browser.Page.Locator("img").CountAsync());
        Assert.Empty(browser.Errors);
    }

    [Theory]
    [InlineData("/_dashboard/view")]
    [InlineData("/_control/cluster")]
    public async Task The_token_is_needed_and_other_origins_and_host_names_are_refused(string route)
    {
        var bearer = $"Authorization: Bearer {Token}";
        var own = served.Up.Text("endpoint");

        Assert.Equal(HttpStatusCode.OK, await StatusOf(route, bearer, $"Origin: {own}"));
        Assert.Equal(HttpStatusCode.OK, await StatusOf(route, bearer, "Host: localhost:8080"));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusOf(route));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusOf(route, bearer + "0"));
        string[] foreign =
        [
            "Origin: http://other.invalid",
            "Origin: null",
            "Origin: http://127.0.0.1:1",
            "Host: other.invalid",
        ];
        foreach (var header in foreign)
            Assert.Equal(HttpStatusCode.Forbidden, await StatusOf(route, bearer, header));
    }

    [Fact]
    public async Task Metrics_and_health_need_no_token_and_hold_no_names()
    {
        (await served.Cluster.Run("put", served.Cluster.Scratch.Write("private", "text"), "private")).Succeeded();

        var metrics = await served.Http.GetStringAsync("/metrics");

        Assert.All(metrics.TrimEnd().Split('\n'), line =>
            Assert.Matches(
                """^(# (HELP|TYPE) actorstorage_\w+ .+|actorstorage_\w+(\{\w+="\w+"(,\w+="\w+")*\})? [0-9.E+-]+)$""",
                line
            )
        );
        Assert.Contains("\nactorstorage_nodes{state=\"active\"} 6\n", metrics);
        Assert.Contains("\nactorstorage_s3_requests_total{operation=\"PutObject\",status=\"200\"} ", metrics);
        Assert.DoesNotContain("private", metrics);
        Assert.Contains("\"healthy\"", await served.Http.GetStringAsync("/health"));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusOf("/metrics", "Host: other.invalid"));
        await served.Cluster.Console("pause supernode");
        var whilePaused = await StatusOf("/health");
        await served.Cluster.Console("resume supernode");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, whilePaused);
    }

    private async Task<HttpStatusCode> StatusOf(string route, params string[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, route);
        foreach (var header in headers.Select(header => header.Split(": ")))
            request.Headers.Add(header[0], header[1]);
        using var response = await served.Http.SendAsync(request);
        return response.StatusCode;
    }
}
