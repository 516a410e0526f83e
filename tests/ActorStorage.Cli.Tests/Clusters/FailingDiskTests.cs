using System.Diagnostics;
using System.Text.Json;
using ActorStorage.Cluster;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Cli.Tests.Clusters;

/// <summary>What happens to the disks of a cluster that is up.</summary>
[Collection(nameof(RealProcesses))]
public sealed class FailingDiskTests : IAsyncLifetime
{
    private LiveCluster Cluster { get; } = new();

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => Cluster.DisposeAsync().AsTask();

    [Fact]
    public async Task Emptied_disks_are_mended_unasked_and_a_folder_that_is_gone_crashes_its_node_alone()
    {
        var pids = Pids(await Cluster.Up("--processes", "2"));
        await Cluster.Put("small", 1000);
        await Cluster.Put("large", 400_000);

        foreach (var entry in Disk("n1").GetFileSystemInfos().Concat(Disk("n2").GetFileSystemInfos()))
            Remove(entry);
        // The journal is read from outside, so nothing prompts the nodes to look.
        Assert.True(
            await Waiting.UntilAsync(
                () => Cluster.Events().OfType<DiskChecked>().Count() == 2,
                LiveCluster.Patience,
                default
            )
        );
        Assert.Equal(0, (await Cluster.Console("verify")).Count("files_degraded"));

        Remove(Disk("n3"));
        await Cluster.Put("after", 400_000);
        var status = await Cluster.Console("until recovered", "status");

        Assert.Equal((1, 1, "healthy"), (status.Count("crashes"), status.Count("recoveries"), status.Text("health")));
        Assert.Equal("n3", Assert.Single(Cluster.Events().OfType<NodeCrashed>()).Node.ToString());
        Assert.Contains(Directory.GetFiles(Cluster.Scratch["state/logs"]), log =>
            File.ReadAllText(log).Contains("n3 is gone")
        );
        Assert.Equal(pids, Pids(status));
        await Cluster.AssertFilesAreExact();
    }

    [Fact]
    public async Task A_ruined_file_collapses_the_cluster_which_then_names_every_loss_and_can_be_reopened()
    {
        await Cluster.Up("--processes", "1", "--set", "cluster.active=5");
        foreach (var name in new[] { "a", "b", "c" })
            await Cluster.Put(name, 1000);
        await Cluster.Console("corrupt n1-n3 a", "corrupt n3-n5 b");

        Assert.Equal(1, (await Cluster.TryConsole("read a")).ExitCode);

        var status = await Cluster.StatusWhen(now => now.Count("files_lost") == 2);
        Assert.Equal((true, 2000), (status.Flag("collapsed"), status.Count("bytes_lost")));
        Assert.Equal(
            [true, true, false],
            (await Cluster.Console("files")).Items("files").Select(file => file.Flag("lost"))
        );
        Assert.Matches("reopen.*recovery.on-loss", (await Cluster.TryConsole("rm a")).Error);
        Assert.Contains("It cost 2 files: a, b.", (await Cluster.Run("replay", "latest")).Output);

        await Cluster.Console("reopen");
        await Cluster.Put("a", 500);
        await Cluster.Console("rm b", "crash n1", "until recovered");
        status = await Cluster.Console("status");
        Assert.Equal(
            ("healthy", 0, 1),
            (status.Text("health"), status.Count("files_lost"), status.Count("recoveries"))
        );
        Assert.Equal(Cluster.BytesOf("c"), await Cluster.Get("c"));
    }

    [Fact]
    public async Task A_crash_among_twenty_thousand_objects_has_taken_effect_when_its_command_returns()
    {
        // The smallest cluster that can recover, so that filling it is quick.
        await Cluster.Up(
            "--processes",
            "1",
            "--set",
            "cluster = { active = 2, spares = 1, dispersals = 2, needed = 1 }"
        );
        using (var s3 = Cluster.S3())
        {
            await s3.Put("/bucket");
            await Parallel.ForAsync(
                0,
                20_000,
                new ParallelOptions { MaxDegreeOfParallelism = 128 },
                async (number, _) => await s3.Put($"/bucket/{number}", [1])
            );
        }

        var status = await Cluster.Console("crash n2", "status");

        Assert.Equal(1, status.Count("crashes"));
        status = await Cluster.Console("until recovered", "status");
        Assert.Equal((1, "healthy"), (status.Count("recoveries"), status.Text("health")));
        Assert.Equal(status.Node("n1").Count("stored_bytes"), status.Node("n3").Count("stored_bytes"));
    }

    [SmallFileSystemFact]
    public async Task On_a_full_file_system_reads_go_on_up_starts_and_deleting_makes_room()
    {
        Assert.True(SmallFileSystemFactAttribute.TryMount(Directory.CreateDirectory(Cluster.State).FullName));
        try
        {
            var pids = Pids(await Cluster.Up("--processes", "2"));
            await Cluster.Put("large", 3_000_000);
            await Cluster.Put("small", 1000);
            FillUp("first");

            Assert.Contains("a disk is full", (await Cluster.TryConsole("write more 1MB")).Error);
            await Cluster.AssertFilesAreExact();
            Assert.Equal(pids, Pids(await Cluster.Console("status")));

            await Cluster.Run("down");
            await Cluster.Up();
            await Cluster.AssertFilesAreExact();
            await Cluster.Console("rm large", "until recovered");
            await Cluster.Put("large", 1_000_000);
            await Cluster.AssertFilesAreExact();

            // Filled while it is down, when nothing is left open that could be reused.
            await Cluster.Run("down");
            FillUp("second");
            await Cluster.Up();
            await Cluster.AssertFilesAreExact();
            await Cluster.Console("rm small");
        }
        finally
        {
            await Cluster.Run("down");
            SmallFileSystemFactAttribute.Unmount(Cluster.State);
        }
    }

    private static List<int> Pids(JsonElement document) =>
        document.Items("processes").ConvertAll(one => one.Count("pid"));

    private static void Remove(FileSystemInfo entry)
    {
        if (entry is DirectoryInfo folder)
            folder.Delete(recursive: true);
        else
            entry.Delete();
    }

    private DirectoryInfo Disk(string node) => new(Cluster.Scratch[$"state/nodes/{node}"]);

    private void FillUp(string name)
    {
        using var filler = new FileStream(
            Cluster.Scratch[$"state/{name}"],
            FileMode.Create,
            FileAccess.Write,
            FileShare.None,
            0
        );
        Assert.ThrowsAny<IOException>(() =>
        {
            for (var blocks = 0; blocks < 100_000; blocks++)
                filler.Write(new byte[4096]);
        });
    }
}

/// <summary>Runs a test that mounts a file system of 32 MB, or reports why it could not.</summary>
internal sealed class SmallFileSystemFactAttribute : FactAttribute
{
    public SmallFileSystemFactAttribute()
    {
        using var probe = new TempFolder();
        if (OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess && TryMount(probe.Root))
            Unmount(probe.Root);
        else
            Skip = "mounting a small file system needs root on Linux";
    }

    public static bool TryMount(string folder) => Run("mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", folder);

    public static void Unmount(string folder) => Run("umount", "--lazy", folder);

    private static bool Run(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true });
        process.WaitForExit();
        return process.ExitCode == 0;
    }
}
