using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace ActorStorage.Cli.Tests.Clusters;

public class RefusalTests
{
    [Theory]
    [InlineData("takes an IP address", "up", "--listen", "here")]
    [InlineData("has no ca.pem", "up", "--tls", "no-such-folder")]
    [InlineData("more than the 8 nodes", "up", "--processes", "9")]
    [InlineData("--speed must be", "up", "--speed", "0")]
    [InlineData("past the limit", "up", "--set", "cluster.spares=6000")]
    [InlineData("use write or read", "up", "--set", "faults = [{ at = 1s, do = \"put a b\" }]")]
    [InlineData("give --token-file", "node", "--join", "http://OWN")]
    [InlineData("go together", "node", "--join", "https://OWN")]
    [InlineData("--join takes", "node", "--join", "somewhere")]
    public async Task Bad_input_is_refused_before_anything_is_made(string cause, params string[] args)
    {
        using var scratch = new TempFolder();
        using var own = new TcpListener(IPAddress.Loopback, 0);
        own.Start();
        var result = await Tool.Run([
            .. args.Select(arg => arg.Replace("OWN", $"{own.LocalEndpoint}")),
            "--state",
            scratch["state"],
        ]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, result.Error);
        Assert.False(Path.Exists(scratch["state"]));
        Assert.False(own.Pending());
    }

    [Fact]
    public async Task Down_does_not_signal_a_pid_that_has_gone_to_another_program()
    {
        using var scratch = new TempFolder();
        using var bystander = Process.Start(new ProcessStartInfo("cat") { RedirectStandardInput = true });
        scratch.Write($"cluster/processes/p1.{bystander.Id}.pid", "");

        Assert.Empty((await Tool.Run("down", "--state", scratch.Root, "--json")).Succeeded().Json.Items("stopped"));
        bystander.StandardInput.Close();
        await bystander.WaitForExitAsync();
        Assert.Equal(0, bystander.ExitCode);
    }

    [Fact]
    public async Task A_console_with_no_cluster_says_how_to_get_one()
    {
        using var scratch = new TempFolder();
        var result = await Tool.Run("console", "-c", "status", "--state", scratch.Root);

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("start one with up", result.Error);
    }
}
