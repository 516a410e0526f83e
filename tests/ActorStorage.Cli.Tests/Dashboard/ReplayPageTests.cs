using System.Text.Json;
using ActorStorage.Cli.Tests.Clusters;

namespace ActorStorage.Cli.Tests.Dashboard;

public class ReplayPageTests
{
    private const string Scenario = """
        failures { model = none, repair-time = never }
        recovery { rebuild-time = 20h, install-time = 1h }
        run { duration = 100h, sample-files = 6 }
        faults = [ { at = 40h, do = "crash n2" } ]
        """;

    [ChromiumFact]
    public async Task The_slider_and_the_buttons_move_through_a_stored_run()
    {
        using var folder = new TempFolder();
        (await Tool.Run("run", folder.Write("one.conf", Scenario), "--state", folder["state"])).Succeeded();
        using var server = Tool.Start("replay", "latest", "--web", "--json", "--state", folder["state"]);
        try
        {
            var served = await JsonSerializer
                .DeserializeAsyncEnumerable<JsonElement>(server.StandardOutput.BaseStream, topLevelValues: true)
                .FirstAsync();
            await using var browser = await Browser.OpenAsync(served.Text("dashboard"));
            await browser.Sees("#n2", "active");
            Assert.False(await browser.Page.Locator("#faults").IsVisibleAsync());

            await browser.Page.Locator("#moment").FillAsync("500");
            await browser.Sees("#n2", "crashed");
            await browser.Sees("#figures", "50h");
            await browser.Sees("#recoveries", "rebuilding");
            await browser.SaveScreenshot("replay");
            await browser.Page.GetByText("Next event").ClickAsync();
            await browser.Sees("#n7", "installing");
            await browser.Page.Locator("#play").ClickAsync();
            await browser.Sees("#figures", "100h");
            await browser.Sees("#timeline", "n7 replaces n2");
            await browser.Page.GetByText("Previous event").ClickAsync();
            await browser.Sees("#figures", "61h");
            await browser.TabTo("#moment");
            await browser.Page.Keyboard.PressAsync("Home");
            await browser.Sees("#n7", "spare");
            Assert.Empty(browser.Errors);
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync();
        }
    }

    [Theory]
    [InlineData("--web --verify", "--verify does not go with --web")]
    [InlineData("--web --node n1", "--node does not go with --web")]
    [InlineData("--port 8080", "--port is for --web")]
    public async Task Flags_that_the_page_has_no_use_for_are_refused(string flags, string error)
    {
        var result = await Tool.Run(["replay", .. flags.Split(' ')]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(error, result.Error);
    }
}
