using System.Runtime.CompilerServices;
using Mono.Cecil;

namespace ActorStorage.Structure.Tests;

public class FriendTests
{
    // Test assemblies are not beside this one, so only the product's own friends are looked at.
    [Fact]
    public void A_project_opens_its_internals_only_to_projects_that_use_them()
    {
        var modules = ProductModules.All.ToDictionary(module => module.Assembly.Name.Name);
        var grants = modules.SelectMany(
            owner => FriendsOf(owner.Value).Where(modules.ContainsKey),
            (owner, friend) => (Owner: owner.Key, Friend: friend)
        );

        Assert.NotEmpty(grants);
        Assert.All(grants, grant => Assert.True(UsesInternals(modules[grant.Friend], grant.Owner)));
    }

    private static IEnumerable<string> FriendsOf(ModuleDefinition module) =>
        from attribute in module.Assembly.CustomAttributes
        where attribute.AttributeType.Name == nameof(InternalsVisibleToAttribute)
        select (string)attribute.ConstructorArguments[0].Value;

    private static bool UsesInternals(ModuleDefinition user, string owner) =>
        user.GetTypeReferences().Any(type => type.Scope.Name == owner && type.Resolve().IsNotPublic)
        || user.GetMemberReferences()
            .Where(member => member.DeclaringType is { IsArray: false } type && type.Scope.Name == owner)
            .Any(member => member.Resolve() is MethodDefinition { IsAssembly: true });
}
