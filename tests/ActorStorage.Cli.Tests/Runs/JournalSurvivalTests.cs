using ActorStorage.Journal;
using ActorStorage.Journal.Databases;

namespace ActorStorage.Cli.Tests.Runs;

public class JournalSurvivalTests
{
    [Theory, OnSqlite, OnPostgres]
    public async Task A_run_that_is_killed_is_listed_as_interrupted_and_replays_up_to_its_last_whole_event(
        DatabaseKind kind
    )
    {
        using var folder = new TempFolder();
        var server = kind == DatabaseKind.PostgreSQL ? OnPostgresAttribute.Server : null;
        string[] where = server is null ? ["--state", folder.Root] : ["--state", folder.Root, "--journal", server];
        var database = JournalDatabase.At(folder.Root, server);
        var scenario = folder.Write(
            "endless.conf",
            "recovery.on-no-spare = wait, run.duration = 1000000y, run.sample-files = 1"
        );
        using var process = Tool.Start(["run", scenario, "--messages", .. where]);
        RecordedRun Find() =>
            RunRows
                .Ids(database)
                .Select(id => RecordedRun.Find(database, id))
                .SingleOrDefault(run => run.Start.Name == scenario);
        try
        {
            using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
            using var looks = new PeriodicTimer(TimeSpan.FromMilliseconds(50));
            while (!process.HasExited && Find() is not { Count: > 1000 })
                await looks.WaitForNextTickAsync(patience.Token);
            Assert.Equal(RunStatus.Running, Find().Status);
            process.Kill();
            await process.WaitForExitAsync();
            // A server takes a moment to notice that its client is gone.
            while (server is not null && Find().Status == RunStatus.Running)
                await looks.WaitForNextTickAsync(patience.Token);
        }
        finally
        {
            process.Kill();
        }

        var listing = (await Tool.Run(["runs", .. where])).Succeeded().Output;
        var replay = (await Tool.Run(["replay", Find().Id, "--verify", "--json", .. where])).Succeeded().Json;

        Assert.Matches($"{Find().Id} .* interrupted", listing);
        Assert.True(replay.GetProperty("verified").GetBoolean());
        Assert.Equal(replay.GetProperty("entries").GetInt64(), Find().Entries().LongCount());
    }

    [Fact]
    public async Task An_altered_event_makes_the_check_exit_with_1()
    {
        using var folder = new TempFolder();
        await Tool.Run("run", "no-spare", "--state", folder.Root);
        Execute(
            folder,
            "UPDATE journal SET message = replace(CAST(message AS TEXT), 'n2', 'n3') WHERE manifest = 'crashed.v1'"
        );

        var check = await Tool.Run("replay", "latest", "--verify", "--state", folder.Root);

        Assert.Equal(1, check.ExitCode);
        Assert.Contains("event 10 differs: the journal has 'n3 crashes' at 100h", check.Error);
    }

    [Fact]
    public async Task A_damaged_run_does_not_hide_the_others()
    {
        using var folder = new TempFolder();
        await Tool.Run("run", "no-spare", "--state", folder.Root);
        Execute(folder, "UPDATE journal SET message = 'x' WHERE sequence_number = 1");
        await Tool.Run("run", "three-crashes", "--state", folder.Root);

        var listing = await Tool.Run("runs", "--state", folder.Root);

        Assert.Equal(1, listing.ExitCode);
        Assert.Contains("entry 1 cannot be read", listing.Error);
        Assert.Contains("three-crashes", listing.Output);
    }

    [Theory, OnPostgres]
    public async Task A_wrong_password_is_refused_and_not_printed(DatabaseKind kind)
    {
        using var folder = new TempFolder();

        var run = await Tool.Run(
            "run",
            "--state",
            folder.Root,
            "--journal",
            $"{OnPostgresAttribute.Server};Password=s3cret;Username=nobody"
        );

        Assert.Equal((1, ""), (run.ExitCode, run.Output));
        Assert.StartsWith($"error: the journal in {kind} at", run.Error);
        Assert.DoesNotContain("s3cret", run.Error);
    }

    private static void Execute(TempFolder state, string sql) =>
        JournalDatabase
            .At(state.Root)
            .Use(connection =>
            {
                connection.Execute(sql);
                return true;
            });
}
